package wire_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/wire"
)

func TestFramesHaveTheDocumentedBytes(t *testing.T) {
	var out bytes.Buffer
	conn := wire.New(nil, &out)
	if err := errors.Join(conn.Send("stop", nil), conn.SendRows([]float64{1}, []float32{2})); err != nil {
		t.Fatal(err)
	}
	want := "J\x0f\x00\x00\x00" + `{"type":"stop"}` +
		"R\x0c\x00\x00\x00" + "\x00\x00\x00\x00\x00\x00\xf0\x3f" + "\x00\x00\x00\x40"
	if out.String() != want {
		t.Errorf("sent %q, want %q", &out, want)
	}
}

func TestNumbersArriveExactly(t *testing.T) {
	var stream bytes.Buffer
	conn := wire.New(&stream, &stream)
	sent := []float64{0.1, math.Inf(1), -math.SmallestNonzeroFloat64}
	if err := conn.SendNumbers(sent); err != nil {
		t.Fatal(err)
	}
	frame, err := conn.Receive()
	if got := frame.AppendNumbers(nil); err != nil || !slices.Equal(got, sent) {
		t.Errorf("got %v (%v), want %v", got, err, sent)
	}
}

func TestStrayInputIsRefusedAndAnEndIsNoFault(t *testing.T) {
	for input, want := range map[string]string{
		"compare\n":          "starts with J or N",
		"J\xff\xff\xff\xff":  "over the limit",
		"N\x03\x00\x00\x00":  "no whole number",
		"":                   wire.ErrGone.Error(),
		"J\x09\x00":          wire.ErrGone.Error(),
		"J\x09\x00\x00\x00{": wire.ErrGone.Error(),
	} {
		_, err := wire.New(strings.NewReader(input), io.Discard).Receive()
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", input, err, want)
		}
	}
}

// frames keeps each write, which is one frame.
type frames [][]byte

func (f *frames) Write(data []byte) (int, error) {
	*f = append(*f, slices.Clone(data))
	return len(data), nil
}

func TestALargePartGoesInPieces(t *testing.T) {
	var sent frames
	whole := bytes.Repeat([]byte("lot"), 1<<20)
	err := wire.New(nil, &sent).SendPart("json", func(w io.Writer) error {
		_, err := w.Write(whole)
		return err
	})
	if err != nil || len(sent) != 4 {
		t.Fatalf("sent %d frames (%v), want an announcement and three pieces", len(sent), err)
	}
	var joined []byte
	for _, frame := range sent[1:] {
		joined = append(joined, frame[5:]...)
	}
	if !bytes.Equal(joined, whole) {
		t.Error("the pieces do not add up to the part")
	}
}

func TestThePulseFindsThatTheClientHasGone(t *testing.T) {
	client, out := io.Pipe()
	client.Close()
	if err := wire.New(nil, out).Pulse(t.Context(), time.Millisecond); !errors.Is(err, wire.ErrGone) {
		t.Errorf("the pulse ended with %v", err)
	}
}
