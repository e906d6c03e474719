package wholefile

import (
	"errors"
	"os"
	"runtime"
	"slices"
	"syscall"
	"time"
)

// On Windows a file cannot be replaced while another process reads it, nor
// opened while another replaces it. Shards hold a result for milliseconds, and
// virus scanners for somewhat longer.
const (
	firstPause   = time.Millisecond
	longestPause = 200 * time.Millisecond
	patience     = 5 * time.Second
)

// busyCodes are the errors with which this system says that a file is in use.
var busyCodes = map[string][]syscall.Errno{
	"windows": {5, 32, 33}, // ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION, ERROR_LOCK_VIOLATION
}[runtime.GOOS]

// Read returns a file that another process may be replacing.
func Read(path string) (data []byte, err error) {
	err = whenFree(func() error {
		data, err = os.ReadFile(path)
		return err
	})
	return data, err
}

func rename(from, to string) error {
	return whenFree(func() error { return os.Rename(from, to) })
}

// whenFree repeats an operation while its file is in use.
func whenFree(operation func() error) error {
	waited := time.Duration(0)
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		err := operation()
		code, _ := errors.AsType[syscall.Errno](err)
		if !slices.Contains(busyCodes, code) || waited >= patience {
			return err
		}
		time.Sleep(pause)
		waited += pause
	}
}
