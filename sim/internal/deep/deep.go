// Package deep copies plain data whole. It goes by reflection so that a field
// added to the scenario later cannot be forgotten, and so stay shared.
package deep

import "reflect"

// Copy returns a value that is deeply equal to the original and shares no
// memory that exported fields lead to. The data must have no cycle.
func Copy[T any](original T) T {
	detach(reflect.ValueOf(&original).Elem())
	return original
}

// detach replaces whatever a settable value refers to with a copy.
func detach(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if field := v.Field(i); field.CanSet() {
				detach(field)
			}
		}
	case kind == reflect.Array:
		detachElements(v)
	case kind == reflect.Slice && !v.IsNil():
		elements := reflect.MakeSlice(v.Type(), v.Len(), v.Len())
		reflect.Copy(elements, v)
		detachElements(elements)
		v.Set(elements)
	case kind == reflect.Pointer && !v.IsNil():
		v.Set(copyOf(v.Elem()).Addr())
	case kind == reflect.Interface && !v.IsNil():
		v.Set(copyOf(v.Elem()))
	case kind == reflect.Map && !v.IsNil():
		entries := reflect.MakeMapWithSize(v.Type(), v.Len())
		for key, value := range v.Seq2() {
			entries.SetMapIndex(key, copyOf(value))
		}
		v.Set(entries)
	}
}

func detachElements(list reflect.Value) {
	for i := range list.Len() {
		detach(list.Index(i))
	}
}

func copyOf(v reflect.Value) reflect.Value {
	made := reflect.New(v.Type()).Elem()
	made.Set(v)
	detach(made)
	return made
}
