//go:build !linux

package source

import "io"

func inBulk(pipe io.Reader) io.Reader { return pipe }
