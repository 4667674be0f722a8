// Package say has Text, of which findings are made, and the phrases that several rules share.
package say

import (
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
)

// Will gives "will", or "may" for what is not certain.
func Will(certain bool) string {
	if certain {
		return "will"
	}
	return "may"
}

var pastParticiples = map[change.Action]string{
	change.Add:     "created",
	change.Modify:  "modified",
	change.Replace: "replaced",
	change.Delete:  "deleted",
}

// Effect gives "Database (AWS::RDS::DBInstance) will be replaced".
func Effect(c *change.Change, e change.Effect) Text {
	return Textf("%s %s be %s", Resource(c.Resource()), Will(e.Certain), pastParticiples[e.Action])
}

// When gives the sentence that names an outcome. It is empty if the outcome is "".
func When(outcome string) Text {
	if outcome == "" {
		return Text{}
	}
	return Textf("This happens when %s.", Code(outcome))
}

// Sentence gives a clause its capital and its full stop.
func Sentence(clause string) string {
	if clause == "" {
		return ""
	}
	if !endsSentence(clause) {
		clause += "."
	}
	return capitalised(clause)
}

// KeepID advises against the move from one resource to another. The logical ID is what the author must write,
// so it is no reference, and never becomes a construct path.
func KeepID(old, now *resolve.Resource) Text {
	advice := Textf("Keep the logical ID %s", old.Name())
	if old.Template.Prefix != now.Template.Prefix {
		advice = Textf("%s in %s", advice, stackOf(old))
	}
	if old.Type != now.Type {
		advice = Textf("%s with its type", advice)
	}
	return advice
}

func stackOf(r *resolve.Resource) Text {
	if owner := r.Template.Owner; owner != nil {
		return Textf("the nested stack %s", Ref(owner.ID))
	}
	return Textf("the root stack")
}
