//go:build !linux

package wire

import "io"

func eager(in io.Reader) io.Reader { return in }
