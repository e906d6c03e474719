package deep_test

import (
	"reflect"
	"testing"

	"github.com/fabhorizon/fabhorizon/sim/internal/deep"
)

type record struct {
	Lists      [1][]int
	Empty, Nil []int
	Next       *record
	Named      map[string][]int
	Boxed      any
	private    int
}

func sample() record {
	return record{
		Lists: [1][]int{{1}}, Empty: []int{}, Next: &record{Nil: []int{2}}, Named: map[string][]int{"a": {3}},
		Boxed: []int{4}, private: 5,
	}
}

func TestACopyIsEqualAndSharesNothing(t *testing.T) {
	original := sample()
	made := deep.Copy(original)
	if !reflect.DeepEqual(made, original) {
		t.Fatalf("the copy is %+v", made)
	}
	made.Lists[0][0]++
	made.Next.Nil[0]++
	made.Named["a"][0]++
	made.Named["b"] = nil
	made.Boxed.([]int)[0]++
	if !reflect.DeepEqual(original, sample()) {
		t.Errorf("changing the copy left the original as %+v", original)
	}
}
