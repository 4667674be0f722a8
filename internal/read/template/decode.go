package template

import (
	"bytes"
	"encoding/binary"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
)

// Decode returns a file's text as UTF-8 with LF line ends. It reads what the
// file marks, and refuses a legacy code page, since nothing says which it is.
func Decode(file string, data []byte) ([]byte, error) {
	if len(data) > limit.FileBytes {
		return nil, Errorf(Pos{File: file, Line: 1}, "the file is larger than the limit of %d MiB", limit.FileBytes>>20)
	}
	text, ok := Transcode(data)
	if bytes.IndexByte(text, '\r') >= 0 {
		text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
		text = bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
	}
	if !ok {
		return nil, Errorf(posAt(file, text, len(text)),
			"the file is cut short or is not valid UTF-16 or UTF-32; save it as UTF-8")
	}
	if i := bytes.IndexByte(text, 0); i >= 0 {
		return nil, Errorf(posAt(file, text, i),
			"the file holds a NUL byte, so it is binary or mixes encodings; save it as UTF-8 text")
	}
	if !utf8.Valid(text) {
		i := firstInvalid(text)
		return nil, Errorf(posAt(file, text, i),
			"byte 0x%02X is not UTF-8: the file seems to be in a legacy code page, and nothing says which; "+
				"save it as UTF-8", text[i])
	}
	return text, nil
}

// Transcode turns UTF-16 and UTF-32 into UTF-8 and drops byte-order marks. At
// a broken character it stops, and returns the text so far and false.
func Transcode(data []byte) (text []byte, ok bool) {
	text = data
	ok = true
	if width, order := wideEncoding(data); width > 0 {
		text, ok = fromWide(data, width, order)
	}
	for bytes.HasPrefix(text, []byte("\uFEFF")) {
		text = text[len("\uFEFF"):]
	}
	return text, ok
}

// wideEncoding recognises UTF-16 and UTF-32 by their mark or, as YAML does, by the
// zero bytes around an ASCII first character. It gives the bytes in each unit, or 0 for any other encoding.
func wideEncoding(data []byte) (width int, order binary.ByteOrder) {
	const byteOrderMark = 0xFEFF
	canStartFile := func(c uint32) bool { return c == byteOrderMark || c > 0 && c < utf8.RuneSelf }
	orders := []binary.ByteOrder{binary.LittleEndian, binary.BigEndian}
	for _, order := range orders {
		if len(data) >= 4 && canStartFile(order.Uint32(data)) {
			return 4, order
		}
	}
	for _, order := range orders {
		if len(data) >= 2 && canStartFile(uint32(order.Uint16(data))) {
			return 2, order
		}
	}
	return 0, nil
}

func fromWide(data []byte, width int, order binary.ByteOrder) ([]byte, bool) {
	text := make([]byte, 0, len(data)/width)
	for len(data) >= width {
		r := rune(order.Uint16(data))
		if width == 4 {
			r = rune(order.Uint32(data))
		}
		data = data[width:]
		if width == 2 && utf16.IsSurrogate(r) && len(data) >= 2 {
			if pair := utf16.DecodeRune(r, rune(order.Uint16(data))); pair != utf8.RuneError {
				r = pair
				data = data[2:]
			}
		}
		if !utf8.ValidRune(r) {
			return text, false
		}
		text = utf8.AppendRune(text, r)
	}
	return text, len(data) == 0
}

// firstInvalid gives the offset of the first byte that is not UTF-8. There must be one.
func firstInvalid(text []byte) int {
	for i := 0; ; {
		r, size := utf8.DecodeRune(text[i:])
		if r == utf8.RuneError && size <= 1 {
			return i
		}
		i += size
	}
}

func posAt(file string, text []byte, offset int) Pos {
	return Pos{File: file, Line: int32(bytes.Count(text[:offset], []byte("\n")) + 1)}
}
