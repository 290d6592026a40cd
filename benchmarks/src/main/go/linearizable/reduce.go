package main

import (
	"cmp"
	"fmt"
	"slices"
)

// Leaves out the puts of unknown outcome whose values nobody saw, each of which doubles the search. They may never
// have happened, so a history that is linearizable without them is so with them.
func withoutUnseenPuts(ops []*operation) []*operation {
	seen := map[int64]bool{}
	for _, op := range ops {
		for _, value := range op.Seen {
			seen[value] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(ops), func(op *operation) bool {
		return op.Kind == "put" && op.Result == "unknown" && !seen[op.Value]
	})
}

// Leaves out the reads that others imply, since the search tries every subset of those that overlap. The verdict is
// the same with and without them.
func withoutImpliedReads(ops []*operation) []*operation {
	var kept []*operation
	alike := map[string][]*operation{}
	for _, op := range ops {
		if op.Kind == "list" {
			key := fmt.Sprint(op.Seen)
			alike[key] = append(alike[key], op)
		} else if op.Kind == "read" {
			key := fmt.Sprint(op.Key, op.Seen)
			alike[key] = append(alike[key], op)
		} else {
			kept = append(kept, op)
		}
	}
	for _, reads := range alike {
		inner := innermost(reads)
		// A key gets a value once, so a state with no absent key in it lasts for one unbroken time. If that
		// time begins before the first read ends and ends after the last one begins, it meets all between.
		if len(inner) > 2 && !slices.Contains(inner[0].Seen, absent) {
			inner = []*operation{inner[0], inner[len(inner)-1]}
		}
		kept = append(kept, inner...)
	}
	return kept
}

// Of reads with the same answer, one that encloses another can take effect at the same moment. The rest begin and
// end in the same order, in which they are returned.
func innermost(reads []*operation) []*operation {
	slices.SortFunc(reads, func(a, b *operation) int { return cmp.Compare(a.Return, b.Return) })
	inner := []*operation{reads[0]}
	for _, read := range reads[1:] {
		if read.Call > inner[len(inner)-1].Call {
			inner = append(inner, read)
		}
	}
	return inner
}
