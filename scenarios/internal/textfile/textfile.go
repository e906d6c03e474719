// Package textfile reads text as people's programs save it: in UTF-8, UTF-16,
// UTF-32 or a code page, with or without a byte-order mark, and with any line ending.
package textfile

import (
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

// MaxBytes is the size of the largest input file.
const MaxBytes = 64 << 20

// ReadBytes returns the bytes of a file of at most MaxBytes.
func ReadBytes(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, Unreadable(path, err)
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() > MaxBytes {
		return nil, tooLarge(path)
	}
	// A pipe has no size to check beforehand.
	data, err := io.ReadAll(io.LimitReader(file, MaxBytes+1))
	if err != nil {
		return nil, Unreadable(path, err)
	}
	if len(data) > MaxBytes {
		return nil, tooLarge(path)
	}
	return data, nil
}

// Unreadable words a failure of the file system as a problem with the input.
func Unreadable(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return document.Errorf(document.Position{File: path}, "cannot be read: %v", err)
}

func tooLarge(name string) error {
	at := document.Position{File: name}
	return document.Errorf(at, "the file is larger than the limit of %d MiB", MaxBytes>>20)
}
