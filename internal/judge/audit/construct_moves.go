package audit

import (
	"cmp"
	"path"
	"regexp"
	"slices"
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
	// goneWith gives the highest construct that is gone, for each resource in one.
	goneWith map[string]string
}

// originOf gives the move or the removal of a construct in which a resource takes part, or else the zero Origin.
func (m constructMoves) originOf(id string) Origin {
	if move, moves := m.byID[id]; moves {
		return Origin{Rename, move.From}
	}
	if gone, isGone := m.goneWith[id]; isGone {
		return Origin{Removal, gone}
	}
	return Origin{}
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
	// addedIDs lists the added resources in the order of the changes, and addedAt by their place.
	addedIDs []string
	addedAt  map[string][]string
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
		addedAt: map[string][]string{},
		goneIDs: map[string][]string{},
		moves: constructMoves{
			byID:     map[string]Move{},
			newID:    map[string]string{},
			goneWith: map[string]string{},
		},
	}
	f.sortChanges()
	for _, from := range f.gonePaths {
		f.findMoveOf(from)
	}
	for _, from := range f.gonePaths {
		f.joinMoveOfPeer(from)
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
			f.addedAt[placeOf(newPath)] = append(f.addedAt[placeOf(newPath)], c.ID)
		case c.Head == nil && oldPath != "" && !atHead[oldPath]:
			gone := highestMissing(oldPath, atHead)
			if f.goneIDs[gone] == nil {
				f.gonePaths = append(f.gonePaths, gone)
			}
			f.goneIDs[gone] = append(f.goneIDs[gone], c.ID)
			f.moves.goneWith[c.ID] = gone
		}
	}
}

// uniqueID finds the CDK's name for a construct, which is made of its path and a hash.
var uniqueID = regexp.MustCompile(`[A-Za-z0-9]+[0-9A-F]{8}\b`)

// placeOf takes the names of other constructs out of a path, since those change when the others move.
// A security group's rule has such a path: "Db/SecurityGroup/from ShopAdminE91B77D3:5432".
func placeOf(constructPath string) string {
	return uniqueID.ReplaceAllString(constructPath, "*")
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
		f.record(move, newIDs)
		return
	}
}

func (f *moveFinder) record(move Move, newIDs map[string]string) {
	for oldID, newID := range newIDs {
		f.moves.byID[oldID] = move
		f.moves.byID[newID] = move
		f.moves.newID[oldID] = newID
	}
}

// joinMoveOfPeer adds a construct to another's move, if it stays in its place and is only named after the other.
// The old one must refer to a resource that moves, and the new one to that resource's successor.
func (f *moveFinder) joinMoveOfPeer(from string) {
	firstID := f.goneIDs[from][0]
	if _, hasMoved := f.moves.byID[firstID]; hasMoved {
		return
	}
	newIDs, allArrive := f.pairResources(Move{From: from, To: from})
	if !allArrive {
		return
	}
	successor := f.update.Head.Resource(newIDs[firstID])
	peer := firstReference(f.update.Base.Resource(firstID).Properties, func(id string) bool {
		isSuccessor := func(other string) bool { return other == f.moves.newID[id] }
		return firstReference(successor.Properties, isSuccessor) != ""
	})
	if peer != "" {
		f.record(f.moves.byID[peer], newIDs)
	}
}

// pairResources gives the new ID of each resource of a construct, if it made a move. It fails unless each has a
// successor of its type at its place in the new construct, which no other move has taken.
func (f *moveFinder) pairResources(move Move) (newIDs map[string]string, allArrive bool) {
	newIDs = map[string]string{}
	isPaired := map[string]bool{}
	for _, oldID := range f.goneIDs[move.From] {
		innerPath := strings.TrimPrefix(f.base[oldID].Path, move.From)
		candidates := f.addedAt[placeOf(move.To+innerPath)]
		i := slices.IndexFunc(candidates, func(id string) bool {
			_, isTaken := f.moves.byID[id]
			return !isTaken && !isPaired[id] && f.update.Head.Resource(id).Type == f.update.Base.Resource(oldID).Type
		})
		if i < 0 {
			return nil, false
		}
		newIDs[oldID] = candidates[i]
		isPaired[candidates[i]] = true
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
