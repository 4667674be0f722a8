package stacks

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// TemplateMoves pairs each template that goes with the one that takes its place.
type TemplateMoves struct {
	to, from map[string]string
	// isGuess holds the new paths whose content is not that of the old one.
	isGuess map[string]bool
}

func (m TemplateMoves) newName(name string) string {
	return cmp.Or(m.to[name], name)
}

func (m TemplateMoves) oldName(name string) string {
	return cmp.Or(m.from[name], name)
}

// add notes a move, unless either path is in one already.
func (m TemplateMoves) add(from, to string, isGuess bool) {
	if m.to[from] != "" || m.from[to] != "" {
		return
	}
	m.to[from] = to
	m.from[to] = from
	m.isGuess[to] = isGuess
}

// findMoves follows templates: by what the declarations say, then by equal content, and then by a guess.
func (p *pairer) findMoves(changed []string, declaredAtBase []*Declaration) TemplateMoves {
	moves := TemplateMoves{to: map[string]string{}, from: map[string]string{}, isGuess: map[string]bool{}}
	for _, u := range p.updates {
		from, to := u.Base.Template, u.Head.Template
		if from != to && p.leaves(from) && p.arrives(to) {
			moves.add(from, to, false)
		}
	}
	templates := templatesAmong(changed, p.base, p.head)
	var leaving []*candidate
	declared, unpaired := byTemplate(declaredAtBase), byTemplate(p.oldOnes)
	for _, name := range templates {
		wasStack := p.base.isRootTemplate(name) || isNamedByAny(declared[name])
		if wasStack && p.leaves(name) && moves.to[name] == "" {
			leaving = append(leaving, p.base.candidate(name, unpaired[name]))
		}
	}
	if len(leaving) == 0 {
		return moves
	}
	var arriving []*candidate
	unpaired = byTemplate(p.newOnes)
	// A template may move to a name with any extension.
	for _, name := range sortedSet(slices.Concat(templates, changed)) {
		if !p.arrives(name) || moves.from[name] != "" {
			continue
		}
		if p.head.isRootTemplate(name) || isNamedByAny(unpaired[name]) {
			arriving = append(arriving, p.head.candidate(name, unpaired[name]))
		}
	}
	for _, move := range likelyMoves(leaving, arriving) {
		moves.add(move.from, move.to, move.isGuess)
	}
	return moves
}

// leaves reports whether the base has a file, and the head has no resources left in it.
func (p *pairer) leaves(name string) bool {
	if !p.base.has(name) {
		return false
	}
	now := p.head.document(name)
	return now.id == "" || now.isBlank || now.form == template.Header
}

func (p *pairer) arrives(name string) bool {
	return p.head.has(name) && !p.base.has(name)
}

func byTemplate(declarations []*Declaration) map[string][]*Declaration {
	index := map[string][]*Declaration{}
	for _, d := range declarations {
		index[d.Template] = append(index[d.Template], d)
	}
	return index
}

// isNamedByAny reports whether a declaration names its template, and does not merely match it with a glob.
func isNamedByAny(declarations []*Declaration) bool {
	return slices.ContainsFunc(declarations, func(d *Declaration) bool { return d.Origin != FromPattern })
}

// candidate is a template that only one side has.
type candidate struct {
	name string
	data []byte
	// hash identifies the content by its meaning, and resources does so for each logical ID.
	// They are 0 where the file does not parse.
	hash      uint64
	resources map[string]uint64
	// stackNames are the names of its stacks that are still to be paired.
	stackNames         []string
	isChild, isIgnored bool
}

func (r *Revision) candidate(name string, unpaired []*Declaration) *candidate {
	document := r.document(name)
	c := &candidate{
		name:      name,
		data:      document.data,
		resources: map[string]uint64{},
		isChild:   r.parents[name] != nil,
		isIgnored: r.isIgnored(name),
	}
	root := document.joined
	if root == nil {
		root, _ = template.Read(name, document.data)
	}
	for _, d := range unpaired {
		if d.HasOwnName || d.ByTool.Name != "" {
			c.stackNames = append(c.stackNames, d.Name)
			root = cmp.Or(d.ByTool.Body, root)
		}
	}
	if root == nil {
		for _, id := range template.Outline(document.data) {
			c.resources[id] = 0
		}
	}
	for _, resource := range root.Get("Resources").Entries() {
		c.resources[resource.Key] = value.Literal(resource.Value).Hash()
	}
	c.hash = value.Literal(root).Hash()
	return c
}

// traits lists the things by which a candidate is looked up. Two that share none are not compared.
func (c *candidate) traits() []string {
	traits := []string{
		fmt.Sprint("content ", c.hash),
		"file " + bareName(c.name),
		"folder " + path.Base(path.Dir(c.name)) + "/" + bareName(c.name),
	}
	for _, id := range slices.Sorted(maps.Keys(c.resources)) {
		traits = append(traits, "id "+id, fmt.Sprint("resource ", id, " ", c.resources[id]))
	}
	return traits
}

type likelyMove struct {
	from, to string
	score    float64
	isGuess  bool
}

// maxCandidates bounds the templates with one trait that a template is compared with.
// A trait that hundreds share, such as the name template.yaml, says little.
const maxCandidates = 20

// likelyMoves lists the moves that there are signs of, the likeliest first.
func likelyMoves(leaving, arriving []*candidate) []likelyMove {
	withTrait := map[string][]*candidate{}
	for _, c := range arriving {
		for _, trait := range c.traits() {
			withTrait[trait] = append(withTrait[trait], c)
		}
	}
	var moves []likelyMove
	// Each template with a common trait starts one further along its list, so that all of them find a partner.
	start := map[string]int{}
	for _, old := range leaving {
		compared := map[*candidate]bool{}
		for _, trait := range old.traits() {
			all := withTrait[trait]
			first := min(start[trait], max(len(all)-maxCandidates, 0))
			start[trait]++
			for _, now := range all[first:min(first+maxCandidates, len(all))] {
				if !compared[now] {
					compared[now] = true
					moves = appendIfLikely(moves, old, now)
				}
			}
		}
	}
	slices.SortFunc(moves, func(a, b likelyMove) int {
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to))
	})
	return moves
}

// The weights of the signs of a move. The shares of common and of unchanged resources each weigh up to 1.
const (
	sameContentWeight  = 4
	sameNameWeight     = 0.4
	sharedFolderWeight = 0.001
	ignoredPenalty     = 3
	// minOverlap is the share of all logical IDs that two templates must have in common, if nothing else ties them.
	minOverlap = 0.3
)

func appendIfLikely(moves []likelyMove, old, now *candidate) []likelyMove {
	if now.isChild && !old.isChild {
		return moves
	}
	common, unchanged := countSharedResources(old, now)
	total := len(old.resources)
	overlap := float64(common) / float64(max(total+len(now.resources)-common, 1))
	sameContent := bytes.Equal(old.data, now.data) || old.hash != 0 && old.hash == now.hash
	sameName := bareName(old.name) == bareName(now.name)

	// A template such as app.yaml becomes app.yaml.j2, or the reverse.
	eitherIsRendered := old.hash == 0 || now.hash == 0
	changesForm := sameName && eitherIsRendered && path.Dir(old.name) == path.Dir(now.name)
	// Many templates are called template.yaml, so a name counts only if most of the old resources come along.
	mostComeAlong := (sameName || isJoined(now.name)) && 2*common > total
	sharesResources := common > 0 && (common == total || overlap >= minOverlap || mostComeAlong)
	isLikely := sameContent || changesForm || sharesResources && !areOtherStacks(old, now)
	if !isLikely {
		return moves
	}

	score := overlap + float64(unchanged)/float64(max(total, 1))
	score += sharedFolderWeight * float64(sharedFolders(old.name, now.name))
	if sameName {
		score += sameNameWeight
	}
	if sameContent {
		score += sameContentWeight
	}
	if now.isIgnored {
		score -= ignoredPenalty
	}
	return append(moves, likelyMove{from: old.name, to: now.name, score: score, isGuess: !sameContent})
}

func countSharedResources(old, now *candidate) (common, unchanged int) {
	for id, oldHash := range old.resources {
		newHash, isCommon := now.resources[id]
		if !isCommon {
			continue
		}
		common++
		if newHash == oldHash {
			unchanged++
		}
	}
	return common, unchanged
}

// areOtherStacks reports whether both templates have named stacks, and no name is the same.
func areOtherStacks(old, now *candidate) bool {
	if len(old.stackNames) == 0 || len(now.stackNames) == 0 {
		return false
	}
	return !slices.ContainsFunc(old.stackNames, func(name string) bool { return slices.Contains(now.stackNames, name) })
}
