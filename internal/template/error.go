package template

import "fmt"

// Error is a fault in an input file.
type Error struct {
	Pos   Pos
	Cause string
}

func (e *Error) Error() string { return e.Pos.String() + ": " + e.Cause }

// Errorf makes an Error.
func Errorf(pos Pos, format string, args ...any) error {
	return &Error{Pos: pos, Cause: fmt.Sprintf(format, args...)}
}
