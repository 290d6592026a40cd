package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/anishathalye/porcupine"
)

// The values of one group's keys. A value is the number of the write that made it, or 0 for no object.
type state [3]int64

const absent = 0

// One line of a history.
type operation struct {
	Group  int
	Client int
	Node   string
	Kind   string // read, list, put or delete; an append or a PATCH is a conditional put, and a copy a read and a put
	Key    int
	Value  int64 // what a put writes
	// The value that a put or delete requires. Without one it is unconditional.
	If *int64
	// done, failed (412), missing (404), unmet (either), or unknown: it may take effect at any later time, or never.
	Result       string
	Seen         []int64 // one value for a read, one for each key for a list
	Call, Return int64
	// Part of the reading of everything after the last fault.
	Final bool
}

func step(before state, op *operation) (bool, state) {
	switch op.Kind {
	case "read":
		return op.Seen[0] == before[op.Key], before
	case "list":
		return state(op.Seen) == before, before
	}
	after, result := before, "done"
	switch current := before[op.Key]; {
	case op.If == nil || *op.If == current:
		after[op.Key] = op.Value
	case current == absent:
		result = "missing"
	default:
		result = "failed"
	}
	return op.Result == result || op.Result == "unknown" || (op.Result == "unmet" && result != "done"), after
}

var model = porcupine.Model{
	Init: func() any { return state{} },
	Step: func(before, input, _ any) (bool, any) { return step(before.(state), input.(*operation)) },
	DescribeOperation: func(input, _ any) string {
		op := input.(*operation)
		text := fmt.Sprintf("%s: %s key %d", op.Node, op.Kind, op.Key)
		if op.Kind == "put" {
			text += fmt.Sprintf(" = %d", op.Value)
		}
		if op.If != nil {
			text += fmt.Sprintf(" if %d", *op.If)
		}
		return fmt.Sprintf("%s -> %s %v", text, op.Result, op.Seen)
	},
}

func timed(ops []*operation, withFinal bool) []porcupine.Operation {
	var history []porcupine.Operation
	ops = slices.DeleteFunc(slices.Clone(ops), func(op *operation) bool { return op.Final && !withFinal })
	for _, op := range withoutImpliedReads(ops) {
		end := op.Return
		if op.Result == "unknown" {
			end = math.MaxInt64
		}
		history = append(history, porcupine.Operation{ClientId: op.Client, Input: op, Call: op.Call, Return: end})
	}
	return history
}
