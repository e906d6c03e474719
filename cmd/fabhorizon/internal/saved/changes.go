package saved

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

const changesShown = 8

// describeChanges names the values in which two scenarios differ, one to a line.
func describeChanges(was, now []byte) string {
	before, after := flatten(was), flatten(now)
	all := maps.Clone(before)
	maps.Copy(all, after)
	var lines []string
	for _, path := range slices.Sorted(maps.Keys(all)) {
		if before[path] != after[path] {
			lines = append(lines, fmt.Sprintf("  %s was %s and is now %s",
				path, cmp.Or(before[path], "not set"), cmp.Or(after[path], "not set")))
		}
	}
	switch {
	case len(lines) == 0:
		return "  the same items come in another order"
	case len(lines) > changesShown:
		lines = append(lines[:changesShown], fmt.Sprintf("  and %d more", len(lines)-changesShown))
	}
	return strings.Join(lines, "\n")
}

// flatten maps each path of a JSON document, written as --set takes it, to its value.
func flatten(data []byte) map[string]string {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	var root any
	values := map[string]string{}
	if decoder.Decode(&root) == nil {
		flattenInto(values, nil, root)
	}
	return values
}

func flattenInto(values map[string]string, path []string, node any) {
	switch node := node.(type) {
	case map[string]any:
		for key, child := range node {
			flattenInto(values, append(path, key), child)
		}
	case []any:
		for i, child := range node {
			fields, _ := child.(map[string]any)
			name, _ := fields["name"].(string)
			id, _ := fields["id"].(string)
			flattenInto(values, append(path, cmp.Or(name, id, strconv.Itoa(i+1))), child)
		}
	default:
		values[strings.Join(path, ".")] = fmt.Sprint(node)
	}
}
