package audit

import (
	"cmp"
	"path"
	"strings"
	"unicode"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
)

// constructs gives the construct of each resource that the CDK wrote, by the resource's ID.
type constructs map[string]Construct

// constructsOf takes paths from the template's metadata, or else from the assembly's.
func constructsOf(side *resolve.Stack, r Revision) constructs {
	byPath, byID, found := map[string]Construct{}, map[string]Construct{}, constructs{}
	if r.Constructs != nil {
		for _, c := range r.Constructs() {
			// Nested stacks share the list, and may repeat an ID. The root's has the shortest path.
			if byPath[c.Path] = c; byID[c.LogicalID].Path == "" || len(c.Path) < len(byID[c.LogicalID].Path) {
				byID[c.LogicalID] = c
			}
		}
	}
	for _, resource := range side.Resources {
		c := byID[resource.Name()]
		if own := resource.Metadata.Get("aws:cdk:path").Str(); own != "" {
			c = Construct{Path: own, Source: byPath[own].Source}
		}
		// The CDK keeps few frames, so what a construct makes deep inside has none of the app's.
		for at := path.Dir(c.Path); c.Source.Line == 0 && at != path.Dir(at); at = path.Dir(at) {
			c.Source = byPath[at+"/Resource"].Source
		}
		if c.Path = strings.TrimSuffix(strings.TrimSuffix(c.Path, "/Default"), "/Resource"); c.Path != "" {
			found[resource.ID] = c
		}
	}
	return found
}

// useConstructs puts a CDK app's report in the app's own terms: its paths, its lines, and the constructs that it moves.
func (a *audit) useConstructs() {
	if len(a.result.Changes)+len(a.drafts) == 0 {
		return
	}
	base, head := constructsOf(a.update.Base, a.stack.Base), constructsOf(a.update.Head, a.stack.Head)
	if len(base)+len(head) == 0 {
		return
	}
	of := func(id string) Construct { return cmp.Or(head[id], base[id]) }
	moves, successors := findMoves(a.update, base, head)
	for i := range a.result.Changes {
		c := &a.result.Changes[i]
		c.ConstructPath, c.Moved = of(c.LogicalID).Path, moves[c.LogicalID]
		following := 0
		for j, cause := range c.Causes {
			var move Move
			successor := func(id string) Construct {
				move = cmp.Or(moves[id], move)
				return Construct{Path: successors[id]}
			}
			if withPaths(cause.Before, successor) == cause.After && move != (Move{}) { // it only follows a construct to its new path
				c.Causes[j].Routine = true
				if following++; following == len(c.Causes) && c.Action == Modify {
					c.Moved = move
				}
			}
			c.Causes[j].Before, c.Causes[j].After = withPaths(cause.Before, of), withPaths(cause.After, of)
		}
	}
	for i, d := range a.drafts {
		id := cmp.Or(successors[d.ID], d.ID)
		if c := a.update.Of(d.ID); c != nil && c.Effects[0].Cause.Via != nil && c.Effects[0].Cause.Pos == d.Pos {
			id = c.Effects[0].Cause.Via.First.ID
		}
		// A finding on a policy or a parameter file stays where it is.
		if r := cmp.Or(a.update.Head.Resource(id), a.update.Base.Resource(id)); r != nil && path.Base(d.Pos.File) == path.Base(r.Node.Pos.File) {
			a.drafts[i].Pos = cmp.Or(of(id).Source, d.Pos)
		}
		a.drafts[i] = a.drafts[i].FromLines().WithPaths(func(id string) string { return of(id).Path })
	}
}

// withPaths writes construct paths for logical IDs, except where the ID itself is meant. One with no hash may be any word, unless its type follows.
func withPaths(line string, of func(id string) Construct) string {
	isPart := func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '/' }
	var b strings.Builder
	for line != "" {
		end := len(line) - len(strings.TrimLeftFunc(line, isPart))
		word, before := line[:end], b.String()
		hashed := len(word) > 8 && strings.Trim(word[len(word)-8:], "0123456789ABCDEF") == ""
		typed := strings.HasPrefix(line[end:], " (AWS::") || strings.HasPrefix(line[end:], " (Custom::")
		if (hashed || typed) && !strings.HasSuffix(before, "logical ID ") && !strings.HasSuffix(before, `"`) {
			word = cmp.Or(of(word).Path, word)
		}
		next := min(end+1, len(line))
		b.WriteString(word + line[end:next])
		line = line[next:]
	}
	return b.String()
}

// findMoves finds the constructs that are gone, and whose resources all come again under another path.
// It gives the move of each such resource, old and new, and the new ID of each old one.
func findMoves(u *judge.Update, base, head constructs) (moves map[string]Move, successors map[string]string) {
	const most = 200 // new resources that each construct is held against
	remains, added, gone := map[string]bool{}, map[string]string{}, map[string][]string{}
	for _, c := range head {
		for at := c.Path; !remains[at]; at = path.Dir(at) {
			remains[at] = true
		}
	}
	var roots, arrivals []string
	for _, c := range u.Changes {
		switch at := base[c.ID].Path; {
		case c.Type.Versioned:
		case c.Base == nil && head[c.ID].Path != "":
			added[head[c.ID].Path], arrivals = c.ID, append(arrivals, c.ID)
		case c.Head == nil && at != "" && !remains[at]:
			for !remains[path.Dir(at)] && path.Dir(at) != at {
				at = path.Dir(at)
			}
			if gone[at] = append(gone[at], c.ID); len(gone[at]) == 1 {
				roots = append(roots, at)
			}
		}
	}
	moves, successors = map[string]Move{}, map[string]string{}
	for _, from := range roots {
		first := gone[from][0]
		for _, arrival := range arrivals[:min(len(arrivals), most)] {
			to, fits := strings.CutSuffix(head[arrival].Path, strings.TrimPrefix(base[first].Path, from))
			alike, pairs := path.Base(from) == path.Base(to), map[string]string{}
			for _, id := range gone[from] {
				old, now := u.Base.Resource(id), u.Of(added[to+strings.TrimPrefix(base[id].Path, from)])
				if fits = fits && now != nil && now.Head.Type == old.Type && moves[now.ID] == (Move{}); !fits {
					break
				}
				pairs[id], alike = now.ID, alike || u.Renames()[id] == now || old.Properties.Same(now.Head.Properties)
			}
			if fits && alike {
				for old, now := range pairs {
					moves[old], moves[now], successors[old] = Move{from, to}, Move{from, to}, now
				}
				break
			}
		}
	}
	return moves, successors
}
