package wire_test

import (
	"errors"
	"os"
	"testing"
	"time"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/wire"
)

func TestAPipeBringsQuickAndSlowAnswersAndThenItsEnd(t *testing.T) {
	in, out, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	delays := []time.Duration{0, 20 * time.Millisecond}
	go func() {
		defer out.Close()
		for n, delay := range delays {
			time.Sleep(delay)
			if err := wire.New(nil, out).SendNumbers([]float64{float64(n)}); err != nil {
				t.Error(err)
			}
		}
	}()
	conn := wire.New(in, nil)
	for n := range delays {
		frame, err := conn.Receive()
		if got := frame.AppendNumbers(nil); err != nil || len(got) != 1 || got[0] != float64(n) {
			t.Fatalf("answer %d is %v, with error %v", n, got, err)
		}
	}
	if _, err := conn.Receive(); !errors.Is(err, wire.ErrGone) {
		t.Errorf("after the end, the error is %v", err)
	}
}
