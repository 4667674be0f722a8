package source

import (
	"io"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

const pipeBytes = 1 << 20 // the most that Linux gives without privileges

// inBulk reads a pipe in large pieces. git writes each object by itself, and waking for each costs as much as git's own work.
func inBulk(pipe io.Reader) io.Reader {
	f, ok := pipe.(*os.File)
	if !ok {
		return pipe
	}
	if _, err := unix.FcntlInt(f.Fd(), unix.F_SETPIPE_SZ, pipeBytes); err != nil {
		return pipe
	}
	return &patient{pipe: pipe}
}

// patient lets a pipe fill once it has been emptied.
type patient struct {
	pipe    io.Reader
	emptied bool
}

func (p *patient) Read(buffer []byte) (int, error) {
	if p.emptied {
		time.Sleep(time.Millisecond)
	}
	n, err := p.pipe.Read(buffer)
	p.emptied = n < len(buffer)
	return n, err
}
