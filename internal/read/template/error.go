package template

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/cfn-gate/cfn-gate/internal/read/secret"
)

// ErrUnavailable marks a file that exists but could not be fetched. It is an error even at the base.
var ErrUnavailable = errors.New("the file could not be fetched")

// Error is a fault in an input file.
type Error struct {
	Pos   Pos
	Cause string
	err   error
}

func (e *Error) Error() string { return e.Pos.String() + ": " + e.Cause }

// Unwrap gives the file system's error, if that was the cause.
func (e *Error) Unwrap() error { return e.err }

// Errorf makes an Error. Its arguments may quote the file, so words in them that look like secrets are hidden.
func Errorf(pos Pos, format string, args ...any) error {
	for i, arg := range args {
		if text, ok := arg.(string); ok {
			args[i] = secret.Redact(text)
		}
	}
	return &Error{Pos: pos, Cause: fmt.Sprintf(format, args...)}
}

// FileError reports a file that cannot be read, under the name that the user knows it by.
func FileError(file string, err error) error {
	cause := err.Error()
	var pathErr *fs.PathError
	if errors.Is(err, fs.ErrNotExist) {
		cause = "no such file"
	} else if errors.As(err, &pathErr) {
		cause = pathErr.Err.Error()
	}
	return &Error{Pos: Pos{File: file}, Cause: cause, err: err}
}

// AsError gives the fault in a file that err holds, or else err's text with no position.
func AsError(err error) *Error {
	var fault *Error
	if errors.As(err, &fault) {
		return fault
	}
	return &Error{Cause: err.Error(), err: err}
}
