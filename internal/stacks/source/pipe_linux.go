package source

import (
	"io"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

const pipeBytes = 1 << 20 // the most that Linux gives without privileges

// bulkPipe makes a pipe that is read in large pieces. git writes each object by itself, and waking for each costs as
// much as git's own work.
// The pipes of package os would wake the runtime's poller even while nothing reads them.
func bulkPipe() (io.ReadCloser, *os.File, error) {
	var ends [2]int
	if err := unix.Pipe2(ends[:], unix.O_CLOEXEC); err != nil {
		return nil, nil, err
	}
	r, w := os.NewFile(uintptr(ends[0]), "|0"), os.NewFile(uintptr(ends[1]), "|1")
	if _, err := unix.FcntlInt(r.Fd(), unix.F_SETPIPE_SZ, pipeBytes); err == nil {
		return &fillingReader{ReadCloser: r}, w, nil
	}
	return r, w, nil
}

// fillingReader lets a pipe fill once it has been emptied.
type fillingReader struct {
	io.ReadCloser
	emptied bool
}

func (p *fillingReader) Read(buffer []byte) (int, error) {
	if p.emptied {
		time.Sleep(time.Millisecond)
	}
	n, err := p.ReadCloser.Read(buffer)
	p.emptied = n < len(buffer)
	return n, err
}
