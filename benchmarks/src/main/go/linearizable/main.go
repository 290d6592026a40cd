// Checks a history of the fault campaign with Porcupine, a group of keys at a time.
//
// It prints a line for each group that fails, draws the first few beside the history, and ends with
// "checked OPERATIONS GROUPS".
package main

import (
	"encoding/json"
	"fmt"
	"io"
	"log"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/anishathalye/porcupine"
)

const (
	patience     = time.Minute
	mostDrawings = 5
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: linearizable HISTORY")
	}
	groups, count := read(os.Args[1])
	failures := 0
	for _, group := range slices.Sorted(maps.Keys(groups)) {
		verdict := judge(groups[group])
		if verdict == "" {
			continue
		}
		fmt.Println(verdict, "group", group)
		if failures++; failures <= mostDrawings && verdict != "undecided" {
			draw(groups[group], filepath.Join(filepath.Dir(os.Args[1]), fmt.Sprintf("group-%d.html", group)))
		}
	}
	fmt.Println("checked", count, len(groups))
}

func read(path string) (map[int][]*operation, int) {
	file, err := os.Open(path)
	if err != nil {
		log.Fatal(err)
	}
	defer file.Close()
	groups := map[int][]*operation{}
	lines := json.NewDecoder(file)
	lines.DisallowUnknownFields()
	for count := 0; ; count++ {
		op := new(operation)
		if err := lines.Decode(op); err == io.EOF {
			return groups, count
		} else if err != nil {
			log.Fatalf("line %d: %v", count+1, err)
		}
		groups[op.Group] = append(groups[op.Group], op)
	}
}

// A history that only the final reads spoil has lost a write.
func judge(ops []*operation) string {
	if porcupine.CheckOperationsTimeout(model, timed(withoutUnseenPuts(ops), true), patience) == porcupine.Ok {
		return ""
	}
	switch porcupine.CheckOperationsTimeout(model, timed(ops, true), patience) {
	case porcupine.Ok:
		return ""
	case porcupine.Unknown:
		return "undecided"
	}
	if porcupine.CheckOperationsTimeout(model, timed(ops, false), patience) == porcupine.Ok {
		return "lost"
	}
	return "violated"
}

func draw(ops []*operation, path string) {
	_, info := porcupine.CheckOperationsVerbose(model, timed(ops, true), patience)
	if err := porcupine.VisualizePath(model, info, path); err != nil {
		log.Fatal(err)
	}
}
