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
		if g.stop(); g.present == nil {
			g.listPresent()
		}
	}
	return data, err == nil
}

// listPresent spares starting git again for each object that a partial clone lacks.
func (g *Git) listPresent() {
	out, _ := g.run("cat-file", "--batch-all-objects", "--unordered", "--batch-check=%(objectname)") // if this fails too, git is asked for nothing more
	g.present = map[string]bool{}
	for id := range strings.FieldsSeq(out) {
		g.present[id] = true
	}
}

func (g *Git) ask(id string) (data []byte, err error) {
	if g.batch == nil {
		cmd := g.command("cat-file", "--batch")
		requests, inErr := cmd.StdinPipe()
		replies, outErr := cmd.StdoutPipe()
		if err := errors.Join(inErr, outErr); err != nil {
			return nil, err
		} else if err := cmd.Start(); err != nil {
			return nil, err
		}
		g.batch, g.requests, g.replies = cmd, requests, bufio.NewReader(replies)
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
	size, err := strconv.Atoi(string(header[bytes.LastIndexByte(header, ' ')+1 : len(header)-1]))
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

// objects reads many objects without waiting for each, and calls visit for those that git gives. The data lasts only for the call.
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
	replies, buffer := bufio.NewReaderSize(out, 128<<10), []byte(nil)
	for i := range ids {
		if data, err := reply(replies, buffer); err == nil {
			visit(i, data)
			buffer = data
		} else if !errors.Is(err, fs.ErrNotExist) {
			break
		}
	}
	_ = out.Close()
	_ = cmd.Wait() // what it left out is asked for one by one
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
