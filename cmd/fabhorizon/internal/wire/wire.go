// Package wire carries the frames of the pipe protocol, which docs/protocol.md
// describes: a byte for the kind, the payload's length, and the payload.
package wire

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Version changes when a client written for the one before would break.
const Version = 1

// Kind says what a frame holds.
type Kind byte

// The kinds of frame.
const (
	Message Kind = 'J' // a JSON object with a "type"
	Numbers Kind = 'N' // little-endian float64s
	Rows    Kind = 'R' // float64s, and then float32s
	Bytes   Kind = 'B' // a piece of the part announced last
)

const (
	headerSize = 5
	numberSize = 8
	// maxIncoming is far above any scenario, and keeps stray input from filling memory.
	maxIncoming = 1 << 28
	pieceSize   = 1 << 20
)

// ErrGone means that the client has closed its end, or died.
var ErrGone = errors.New("the client has gone")

// Conn is the program's end of the pipe. Any goroutine may send, and one at a
// time may receive.
type Conn struct {
	in        *bufio.Reader
	payload   []byte
	receiving atomic.Bool

	sending sync.Mutex
	out     io.Writer
	frame   []byte
}

// New makes a connection over a pair of streams.
func New(in io.Reader, out io.Writer) *Conn { return &Conn{in: bufio.NewReader(eager(in)), out: out} }

// Frame is what was received. Its payload holds until the next one is.
type Frame struct {
	Kind    Kind
	Payload []byte
}

// Receive waits for the client's next frame.
func (c *Conn) Receive() (Frame, error) {
	c.receiving.Store(true)
	defer c.receiving.Store(false)
	var header [headerSize]byte
	if _, err := io.ReadFull(c.in, header[:]); err != nil {
		return Frame{}, fmt.Errorf("%w: %w", ErrGone, err)
	}
	kind, size := Kind(header[0]), binary.LittleEndian.Uint32(header[1:])
	switch {
	case kind != Message && kind != Numbers:
		return Frame{}, fmt.Errorf("a frame starts with J or N, not %q; see docs/protocol.md", header[:1])
	case size > maxIncoming:
		return Frame{}, fmt.Errorf("a frame of %d bytes is over the limit of %d", size, maxIncoming)
	case kind == Numbers && size%numberSize != 0:
		return Frame{}, fmt.Errorf("a frame of %d bytes holds no whole number of float64s", size)
	}
	c.payload = slices.Grow(c.payload[:0], int(size))[:size]
	if _, err := io.ReadFull(c.in, c.payload); err != nil {
		return Frame{}, fmt.Errorf("%w: %w", ErrGone, err)
	}
	return Frame{kind, c.payload}, nil
}

// Receiving reports whether the program is waiting for the client.
func (c *Conn) Receiving() bool { return c.receiving.Load() }

// Decode reads a message, and refuses a field that the target lacks.
func (f Frame) Decode(into any) error {
	if f.Kind != Message {
		return errors.New("numbers came where a message was due")
	}
	decoder := json.NewDecoder(bytes.NewReader(f.Payload))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return fmt.Errorf("a message cannot be read: %w", err)
	}
	return nil
}

// AppendNumbers adds the frame's numbers to a list.
func (f Frame) AppendNumbers(numbers []float64) []float64 {
	for number := range slices.Chunk(f.Payload, numberSize) {
		numbers = append(numbers, math.Float64frombits(binary.LittleEndian.Uint64(number)))
	}
	return numbers
}

// Fields are those of a message, besides its type.
type Fields map[string]any

// Send sends a message.
func (c *Conn) Send(messageType string, fields Fields) error {
	message := Fields{"type": messageType}
	for name, value := range fields {
		message[name] = value
	}
	text, err := json.Marshal(message)
	if err != nil {
		return err
	}
	return c.send(Message, func(frame []byte) []byte { return append(frame, text...) })
}

// SendNumbers sends a frame of numbers.
func (c *Conn) SendNumbers(numbers []float64) error {
	return c.send(Numbers, func(frame []byte) []byte { return appendNumbers(frame, numbers) })
}

// SendRows sends a frame of numbers that cells of single precision follow.
func (c *Conn) SendRows(head []float64, cells []float32) error {
	return c.send(Rows, func(frame []byte) []byte { return appendCells(appendNumbers(frame, head), cells) })
}

func appendCells(frame []byte, cells []float32) []byte {
	for _, x := range cells {
		frame = binary.LittleEndian.AppendUint32(frame, math.Float32bits(x))
	}
	return frame
}

func appendNumbers(frame []byte, numbers []float64) []byte {
	for _, x := range numbers {
		frame = binary.LittleEndian.AppendUint64(frame, math.Float64bits(x))
	}
	return frame
}

// SendPart announces a named part of a result and sends it in pieces, so that its size has no limit.
func (c *Conn) SendPart(name string, write func(io.Writer) error) error {
	if err := c.Send("part", Fields{"name": name}); err != nil {
		return err
	}
	out := bufio.NewWriterSize(pieces{c}, pieceSize)
	if err := write(out); err != nil {
		return err
	}
	return out.Flush()
}

type pieces struct{ conn *Conn }

func (p pieces) Write(data []byte) (int, error) {
	for piece := range slices.Chunk(data, pieceSize) {
		if err := p.conn.send(Bytes, func(frame []byte) []byte { return append(frame, piece...) }); err != nil {
			return 0, err
		}
	}
	return len(data), nil
}

// send writes a frame in one call, so that the client wakes once for it.
func (c *Conn) send(kind Kind, fill func([]byte) []byte) error {
	c.sending.Lock()
	defer c.sending.Unlock()
	c.frame = fill(append(c.frame[:0], byte(kind), 0, 0, 0, 0))
	binary.LittleEndian.PutUint32(c.frame[1:], uint32(len(c.frame)-headerSize))
	if _, err := c.out.Write(c.frame); err != nil {
		return fmt.Errorf("%w: %w", ErrGone, err)
	}
	return nil
}

// Pulse sends "working" at intervals while the program is not waiting for the
// client, until that fails or the context ends. It is how a busy program learns
// that its client has died: a goroutine that watched the input instead would
// cost every decision a switch of threads.
func (c *Conn) Pulse(ctx context.Context, every time.Duration) error {
	ticker := time.NewTicker(every)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-ticker.C:
		}
		if c.Receiving() {
			continue
		}
		if err := c.Send("working", nil); err != nil {
			return err
		}
	}
}
