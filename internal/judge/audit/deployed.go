package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/deployed"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/stackpolicy"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file puts the stack as AWS has it in place of the base.

// inAWS starts the name of a file that was read from AWS, at which no finding can point.
const inAWS = resolve.InAWS

// live is what a check knows from AWS.
type live struct {
	*deployed.Stack
	policy    *stackpolicy.Policy
	importers func(export string) ([]string, error)
	// merged is the repository's base with the deployed values, if it has one.
	merged Revision
	// packaged and included are as in [deployed.Template], for any of the templates.
	packaged, included bool
}

func (a *audit) doubt(lines ...string) {
	a.drafts = append(a.drafts, judge.Finding{Rule: rules.NotAnalysed, Lines: lines})
}

func (a *audit) askCloud(ctx context.Context) error {
	if a.Cloud == nil || a.stack.ChangeSet != nil {
		return nil
	}
	const offline = "The stack is checked offline, not against what is deployed"
	name, hasBase := cmp.Or(a.stack.Deployed, a.stack.Listed), a.stack.Base.Template.given() && !a.stack.Anew
	if name == "" {
		a.doubt(offline, "Nothing in the repository gives its name in AWS.", "Give it that name in .cfn-gate.yml.")
		return nil
	} else if a.stack.Head.Partial {
		a.doubt(offline, "Its file holds only a part of the template that is deployed.", "Package it, and give the output.")
		return nil
	}
	found, err := a.Cloud.Stack(ctx, a.stack.Region, name)
	if errors.Is(err, deployed.ErrMissing) && !hasBase && !a.stack.Exists {
		a.result.Notes = append(a.result.Notes, "It is new: "+err.Error()+".")
		return nil
	} else if err != nil {
		return err
	}
	if a.stack.Anew { // it is no new stack after all, and the repository's base is another one's
		a.stack.Anew, a.stack.Move, a.stack.Base.Template = false, judge.Move{}, File{}
	}
	region, account := deployed.Place(found.ID)
	if want := a.stack.Account; want != "" && account != "" && want != account {
		return fmt.Errorf("the stack %s belongs in account %s, and the credentials are for account %s, region %s", name, want, account, region)
	}
	a.stack.Region, a.stack.Account, a.stack.Deployed, a.stack.Tentative = cmp.Or(region, a.stack.Region), cmp.Or(account, a.stack.Account), found.Name, false
	a.result.Region, a.result.Account = a.stack.Region, a.stack.Account
	switch status := found.Status; {
	case status == "REVIEW_IN_PROGRESS":
		a.stack.Base.Template = File{}
		a.result.Notes = append(a.result.Notes, "AWS has only a change set for it, so every resource is new.")
		return nil
	case strings.HasSuffix(status, "_IN_PROGRESS"), strings.HasSuffix(status, "_FAILED"), status == "ROLLBACK_COMPLETE":
		a.doubt("The deployed stack is "+status+", so its template may not say what is running", "Check again once the stack is at rest, and can be updated.")
	}
	a.live = &live{Stack: found, importers: func(export string) ([]string, error) { return a.Cloud.Importers(ctx, a.stack.Region, export) }}
	if found.Policy != "" {
		if a.live.policy, err = stackpolicy.Read(inAWS+found.Name+"/policy", []byte(found.Policy)); err != nil {
			return err
		}
	}
	return a.useDeployed(ctx)
}

// local resolves one side of the repository by itself, and keeps its template parsed for the comparisons that follow.
// It gives only a fault in parsing. Others are found when the side is loaded.
func (a *audit) local(r *Revision) (*template.Node, *resolve.Stack, error) {
	written := readTemplate(r.Template)
	r.Template.Parsed = written.value
	in := Stack{Head: *r, Region: a.stack.Region, Account: a.stack.Account, Deployed: a.stack.Deployed}.input()
	in.Head.Root, in.Head.Parameters = written.value, readParameters(*r).value
	if _, side, err := resolve.Resolve(value.NewAlgebra(), in); err == nil {
		return written.value, side, written.err
	}
	return nil, &resolve.Stack{}, written.err
}

func (a *audit) useDeployed(ctx context.Context) error {
	baseRoot, base, _ := a.local(&a.stack.Base) // AWS has a base, whether or not this one can be read
	headRoot, head, err := a.local(&a.stack.Head)
	if baseRoot == nil && err != nil {
		return err
	}
	if err := refuseNewRepeats(base, head); err != nil && baseRoot != nil {
		return err
	}
	templates := map[string]resolve.Child{}
	if err := a.fetch(ctx, a.live.ID, "", templates, base, head); err != nil {
		return err
	}
	own := templates[""]
	delete(templates, "")
	old, merged, now, err := a.deployedValues(headRoot)
	if err != nil {
		return err
	}
	if baseRoot != nil {
		a.live.merged, a.live.merged.Values = a.stack.Base, merged
	}
	a.stack.Base.Template = File{FS: own.File.FS, Path: own.File.Path, Name: own.File.Name, Parsed: own.Root}
	a.stack.Base.children, a.stack.Base.Values, a.stack.Head.Values, a.stack.resolved = templates, old, now, a.live.Resolved
	if a.live.included && baseRoot == nil {
		a.doubt("A file that the template includes may have changed, which is not seen", "AWS has only the address that it was uploaded to.", "Review it in a change set.")
	} else if a.live.packaged {
		a.result.Notes = append(a.result.Notes, "Packaged code and files are taken to be deployed as the repository had them.")
	}
	return nil
}

// fetch reads the template of a stack, and those of the stacks nested in it. id is that of the resource, or "" for the root.
func (a *audit) fetch(ctx context.Context, arn, id string, into map[string]resolve.Child, base, head *resolve.Stack) error {
	if len(into) > limit.NestedStacks || strings.Count(id, "/") >= limit.StackDepth {
		return fmt.Errorf("the stack %s has more nested stacks than the limit of %d, or deeper than %d", a.live.Name, limit.NestedStacks, limit.StackDepth)
	}
	text, err := a.Cloud.Template(ctx, a.stack.Region, arn)
	if err != nil {
		return err
	}
	prefix, file := strings.TrimPrefix(id+"/", "/"), template.File{FS: a.stack.template().FS, Path: cmp.Or(id, a.stack.template().Path)}
	var sources []*template.Node
	for _, t := range []*resolve.Template{head.Template(prefix), base.Template(prefix)} {
		if t != nil {
			file, sources = t.File, slices.Insert(sources, 0, readTemplate(File{FS: t.File.FS, Path: t.File.Path}).value)
		}
	}
	file.Name = inAWS + a.live.Name + "/" + prefix + "template"
	t, err := deployed.Read(file.Name, text, sources...)
	if err != nil {
		return err
	}
	into[id], a.live.packaged, a.live.included = resolve.Child{File: file, Root: t.Root}, a.live.packaged || t.Packaged, a.live.included || t.Included
	if !strings.Contains(text, resolve.NestedStack) && !strings.Contains(text, "AWS::Serverless::Application") && !t.Included {
		return nil
	}
	children, err := a.Cloud.Children(ctx, a.stack.Region, arn)
	for _, name := range slices.Sorted(maps.Keys(children)) {
		// There is nothing to compare a template with if the head only gives an address for it.
		if owner := head.Resource(prefix + name); err == nil && (owner == nil || owner.Child != nil) {
			err = a.fetch(ctx, children[name], prefix+name, into, base, head)
		}
	}
	return err
}

// useDeployedPolicy lets the policy on the stack govern. If it has none, the repository's stands in, as the head's does for the base's.
func (a *audit) useDeployedPolicy() {
	if a.live == nil {
		return
	}
	own, p := a.live.policy, &a.policies
	same := func(other *stackpolicy.Policy) bool {
		return own != nil && other != nil && template.Equal(own.Document, other.Document)
	}
	if a.stack.PolicyFromHead && p.Head != nil {
		return
	}
	if p.Base != nil && !same(p.Base) && !same(p.Head) {
		cause := "The deployed one judges this update."
		if own == nil {
			cause = "The stack has no policy, so nothing protects it in AWS."
		}
		a.drafts = append(a.drafts, judge.Finding{Rule: rules.PolicyIneffective, Pos: cmp.Or(p.Head, p.Base).Document.Pos, Lines: []string{
			"The deployed stack policy differs from the repository's", cause, "Set the repository's with aws cloudformation set-stack-policy, or commit the deployed one.",
		}})
	}
	if p.Stored = own; own != nil {
		p.Governing, p.File = own, inAWS+a.live.Name+"/policy"
	}
}
