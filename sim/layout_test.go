package sim

import (
	"testing"
	"unsafe"
)

// A field added in the wrong place costs a whole fab several percent of its speed.
func TestRecordsKeepToCacheLines(t *testing.T) {
	const line = 64
	if unsafe.Sizeof(uintptr(0)) != 8 {
		t.Skip("the layout is for 64-bit machines")
	}
	var l lot
	for name, size := range map[string]uintptr{
		"lot": unsafe.Sizeof(l), "tool": unsafe.Sizeof(tool{}), "step": unsafe.Sizeof(step{}),
		"a lot's first fields": unsafe.Offsetof(l.fab), "its ledger": unsafe.Sizeof(l.books),
	} {
		if size%line != 0 {
			t.Errorf("%s takes %d bytes, which is not a whole number of cache lines", name, size)
		}
	}
	if size := unsafe.Sizeof(l); size > 512 {
		t.Errorf("a lot takes %d bytes; above 512, Go puts a header before it", size)
	}
}
