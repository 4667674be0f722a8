// Package access finds the IAM policies in a resolved stack: who is granted
// what, by which resource, and what deploying a resource asks of a role.
package access

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Names writes a stack's values as a policy has them, with a symbol for each unknown.
type Names struct {
	Algebra    *value.Algebra
	Catalog    *spec.Catalog
	Symbols    *iam.Symbols
	Comparison *change.Comparison
	Base, Head *resolve.Stack

	// open holds the resources whose names are being written, in case they go in a circle.
	open map[string]bool
}

func (n *Names) reader() iam.Reader {
	return iam.Reader{Algebra: n.Algebra, Symbols: n.Symbols, Text: n.Text}
}

// Text writes a scalar. A resource's ARN comes out the same whether it is
// read with Fn::GetAtt or built from its name.
func (n *Names) Text(v *value.Value) string {
	var b strings.Builder
	for _, part := range v.Parts() {
		switch {
		case part.Kind() == value.Text && !part.Has(value.Secret):
			b.WriteString(part.Text)
		case part.Kind() == value.Unknown && part.Text == "AWS::Partition":
			b.WriteString("aws")
		case part.Kind() == value.Unknown && part.Text == "AWS::URLSuffix":
			b.WriteString("amazonaws.com")
		case part.Kind() == value.Ref && !n.open[part.Text] && len(n.open) < 8:
			b.WriteString(n.reference(part))
		default:
			b.WriteString(n.symbol(part))
		}
	}
	if v.Has(value.Concealed) {
		n.Symbols.Conceal(b.String())
	}
	return b.String()
}

func (n *Names) symbol(v *value.Value) string {
	return n.Symbols.Unknown(v.Hash(), v.Symbol())
}

// reference reads the head's resource for both sides, so that a grant that follows a renamed resource stays the same.
func (n *Names) reference(ref *value.Value) string {
	side := n.Head
	if side.Resource(ref.Text) == nil {
		side = n.Base
	}
	r := side.Resource(ref.Text)
	if r == nil {
		return n.symbol(ref)
	}
	if n.open == nil {
		n.open = map[string]bool{}
	}
	n.open[r.ID] = true
	defer delete(n.open, r.ID)
	t := n.Catalog.Lookup(r.Type)
	switch attribute := cmp.Or(ref.Attr(), t.Ref); {
	case t.ARN != "" && (attribute == "Arn" || attribute == t.Ref && (strings.HasSuffix(attribute, "Arn") || r.Type == secret)):
		return n.ARN(r)
	case len(t.Identity) == 1 && attribute == t.Identity[0].Path.String():
		return n.Name(r)
	}
	if mirror := n.Comparison.Expand(side, ref); !mirror.Has(value.HasChoice) {
		return n.Text(mirror)
	}
	return n.symbol(ref)
}

const secret = "AWS::SecretsManager::Secret"

// Name is a resource's physical name, or a symbol if CloudFormation will make one up.
func (n *Names) Name(r *resolve.Resource) string {
	given := func(part spec.NamePart) bool {
		return !part.Optional || r.Properties.Get(part.Path...) != nil
	}
	if t := n.Catalog.Lookup(r.Type); len(t.Identity) > 0 && !slices.ContainsFunc(t.Identity[1:], given) {
		if name := r.Properties.Get(t.Identity[0].Path.String()); name != nil {
			return n.Text(name)
		}
	}
	return n.symbol(value.NewRef(template.Pos{}, r.ID, ""))
}

// ARN is a resource's ARN, or "" if the form of it is not known.
func (n *Names) ARN(r *resolve.Resource) string {
	var b strings.Builder
	for piece, isName := range template.SubPieces(n.Catalog.Lookup(r.Type).ARN) {
		pseudo, isPseudo := map[string]string{"Partition": "AWS::Partition", "Region": resolve.Region, "Account": resolve.AccountID}[piece]
		switch {
		case !isName:
			b.WriteString(piece)
		case isPseudo:
			b.WriteString(n.Text(r.Template.Parameters[pseudo]))
		case strings.HasSuffix(piece, "WithPath"):
			b.WriteString(strings.TrimPrefix(n.Text(r.Properties.Get("Path")), "/") + n.Name(r))
		case r.Type == secret:
			b.WriteString(n.Name(r) + "-" + n.symbol(value.NewRef(template.Pos{}, r.ID, "suffix")))
		case strings.HasSuffix(piece, "WithoutLeadingSlash"):
			b.WriteString(strings.TrimPrefix(n.Name(r), "/"))
		case strings.HasPrefix(r.Type, "AWS::RDS::"): // its API stores identifiers in lower case
			b.WriteString(strings.ToLower(n.Name(r)))
		default:
			b.WriteString(n.Name(r))
		}
	}
	return b.String()
}
