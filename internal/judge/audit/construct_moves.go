package audit

import (
	"cmp"
	"path"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
)

// This file finds the constructs that are renamed or moved. The CDK makes logical IDs from paths, so all the
// resources of such a construct are deleted and added again. The report tells that as one move.

// constructMoves are the moves of one update.
type constructMoves struct {
	// byID gives the move of each resource that takes part in one, under both its old and its new ID.
	byID map[string]Move
	// newID gives the new ID for each old one.
	newID map[string]string
}

// followedBy reports whether a cause does no more than refer to moved resources by their new IDs, and gives the move.
func (m constructMoves) followedBy(cause Cause) (Move, bool) {
	var followed Move
	withNewIDs := say.CodeWithPaths(cause.Before, func(id string) string {
		followed = cmp.Or(m.byID[id], followed)
		return m.newID[id]
	})
	return followed, followed != Move{} && withNewIDs == cause.After
}

// moveFinder pairs the constructs that are gone with resources that are added.
type moveFinder struct {
	update     *judge.Update
	base, head constructs
	// addedIDs lists the added resources in the order of the changes, and addedAt gives each by its path.
	addedIDs []string
	addedAt  map[string]string
	// gonePaths lists the highest constructs of which the head has nothing, and goneIDs gives the resources of each.
	gonePaths []string
	goneIDs   map[string][]string
	moves     constructMoves
}

// findMoves finds the constructs that are gone, and whose resources all come again under another path.
func findMoves(update *judge.Update, base, head constructs) constructMoves {
	f := &moveFinder{
		update:  update,
		base:    base,
		head:    head,
		addedAt: map[string]string{},
		goneIDs: map[string][]string{},
		moves:   constructMoves{byID: map[string]Move{}, newID: map[string]string{}},
	}
	f.sortChanges()
	for _, from := range f.gonePaths {
		f.findMoveOf(from)
	}
	return f.moves
}

// sortChanges records which resources are added, and which belong to a construct that is gone.
func (f *moveFinder) sortChanges() {
	atHead := pathsAndAncestors(f.head)
	for _, c := range f.update.Changes {
		oldPath, newPath := f.base[c.ID].Path, f.head[c.ID].Path
		switch {
		case c.Type.Versioned:
			// A version gets a new logical ID in every release, whether or not it moves.
		case c.Base == nil && newPath != "":
			f.addedIDs = append(f.addedIDs, c.ID)
			f.addedAt[newPath] = c.ID
		case c.Head == nil && oldPath != "" && !atHead[oldPath]:
			gone := highestMissing(oldPath, atHead)
			if f.goneIDs[gone] == nil {
				f.gonePaths = append(f.gonePaths, gone)
			}
			f.goneIDs[gone] = append(f.goneIDs[gone], c.ID)
		}
	}
}

// pathsAndAncestors gives the set of the constructs' paths, with those of all the constructs above them.
func pathsAndAncestors(all constructs) map[string]bool {
	paths := map[string]bool{}
	for _, construct := range all {
		for at := construct.Path; !paths[at]; at = path.Dir(at) {
			paths[at] = true
		}
	}
	return paths
}

// highestMissing climbs from a path that is not present to the last one below a construct that is.
func highestMissing(missing string, isPresent map[string]bool) string {
	for !isTopOfTree(missing) && !isPresent[path.Dir(missing)] {
		missing = path.Dir(missing)
	}
	return missing
}

// findMoveOf records the first path to which a construct that is gone may have moved. The candidates come from its
// first resource: if that was Shop/Old/Bucket in Shop/Old, an added Shop/New/Bucket suggests Shop/New.
func (f *moveFinder) findMoveOf(from string) {
	const maxCandidates = 200
	firstID := f.goneIDs[from][0]
	innerPath := strings.TrimPrefix(f.base[firstID].Path, from)
	for _, addedID := range f.addedIDs[:min(len(f.addedIDs), maxCandidates)] {
		to, endsAlike := strings.CutSuffix(f.head[addedID].Path, innerPath)
		if !endsAlike {
			continue
		}
		move := Move{From: from, To: to}
		newIDs, allArrive := f.pairResources(move)
		if !allArrive || !f.isSameConstruct(move, newIDs) {
			continue
		}
		for oldID, newID := range newIDs {
			f.moves.byID[oldID] = move
			f.moves.byID[newID] = move
			f.moves.newID[oldID] = newID
		}
		return
	}
}

// pairResources gives the new ID of each resource of a construct, if it made a move. It fails unless each has a
// successor of its type at its place in the new construct, which no other move has taken.
func (f *moveFinder) pairResources(move Move) (newIDs map[string]string, allArrive bool) {
	newIDs = map[string]string{}
	for _, oldID := range f.goneIDs[move.From] {
		innerPath := strings.TrimPrefix(f.base[oldID].Path, move.From)
		successor := f.update.Of(f.addedAt[move.To+innerPath])
		if successor == nil || successor.Head.Type != f.update.Base.Resource(oldID).Type {
			return nil, false
		}
		if _, isTaken := f.moves.byID[successor.ID]; isTaken {
			return nil, false
		}
		newIDs[oldID] = successor.ID
	}
	return newIDs, true
}

// isSameConstruct reports whether two constructs of the same shape have more in common than that: their own name,
// a resource with the same properties, or a store that seems to be renamed.
func (f *moveFinder) isSameConstruct(move Move, newIDs map[string]string) bool {
	if path.Base(move.From) == path.Base(move.To) {
		return true
	}
	for oldID, newID := range newIDs {
		successor := f.update.Of(newID)
		hasSameProperties := f.update.Base.Resource(oldID).Properties.Same(successor.Head.Properties)
		if hasSameProperties || f.update.Renames()[oldID] == successor {
			return true
		}
	}
	return false
}
