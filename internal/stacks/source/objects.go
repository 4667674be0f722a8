package source

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
)

// object reads an object, cut just past the limit on a file's size. It reports false if git lacks it.
func (g *Git) object(id string) ([]byte, bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.present != nil && !g.present[id] {
		return nil, false
	}
	data, err := g.ask(id)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		// In a partial clone, git ends when it is asked for an object that it may not fetch.
		g.stop()
		if g.present == nil {
			g.listPresent()
		}
	}
	return data, err == nil
}

// listPresent spares starting git again for each object that a partial clone lacks.
func (g *Git) listPresent() {
	// If this fails too, the list is empty, and git is asked for nothing more.
	out, _ := g.run("cat-file", "--batch-all-objects", "--unordered", "--batch-check=%(objectname)")
	g.present = map[string]bool{}
	for id := range strings.FieldsSeq(out) {
		g.present[id] = true
	}
}

// start starts the process that reads objects one by one.
func (g *Git) start() error {
	cmd := g.command("cat-file", "--batch")
	requests, inErr := cmd.StdinPipe()
	replies, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	g.batch = cmd
	g.requests = requests
	g.replies = bufio.NewReader(replies)
	return nil
}

func (g *Git) ask(id string) ([]byte, error) {
	if g.batch == nil {
		if err := g.start(); err != nil {
			return nil, err
		}
	}
	if _, err := io.WriteString(g.requests, id+"\n"); err != nil {
		return nil, err
	}
	return reply(g.replies, nil)
}

// reply reads one answer of cat-file, into buffer if that has room.
func reply(replies *bufio.Reader, buffer []byte) ([]byte, error) {
	header, err := replies.ReadSlice('\n')
	if err != nil {
		return nil, err
	}
	// The header is "ID TYPE SIZE", or "ID missing".
	lastWord := header[bytes.LastIndexByte(header, ' ')+1 : len(header)-1]
	size, err := strconv.Atoi(string(lastWord))
	if err != nil {
		return nil, fs.ErrNotExist
	}
	kept := min(size, limit.FileBytes+1)
	data := slices.Grow(buffer[:0], kept)[:kept]
	if _, err := io.ReadFull(replies, data); err != nil {
		return nil, err
	}
	_, err = replies.Discard(size - kept + 1)
	return data, err
}

// objects reads many objects without waiting for each, and calls visit for those that git gives. The data lasts only
// for the call.
func (g *Git) objects(ids []string, visit func(i int, data []byte)) {
	cmd := g.command("cat-file", "--batch", "--buffer")
	cmd.Stdin = strings.NewReader(strings.Join(ids, "\n") + "\n")
	out, in, err := bulkPipe()
	if err != nil {
		return
	}
	cmd.Stdout = in
	if err := errors.Join(cmd.Start(), in.Close()); err != nil {
		_ = out.Close()
		return
	}
	const readBytes = 128 << 10
	replies := bufio.NewReaderSize(out, readBytes)
	var buffer []byte
	for i := range ids {
		data, err := reply(replies, buffer)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			break
		}
		visit(i, data)
		buffer = data
	}
	_ = out.Close()
	_ = cmd.Wait() // What it left out is asked for one by one.
}

func (g *Git) stop() {
	if g.batch != nil {
		_ = g.requests.Close()
		_ = g.batch.Wait() // what it was asked for has been read, or has failed already
		g.batch = nil
	}
}

// Close ends the process that reads objects.
func (g *Git) Close() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.stop()
}
