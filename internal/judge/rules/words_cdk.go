package rules

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// cdkWords are the remedies for a stack that the CDK wrote. The names in them are those of aws-cdk-lib, which
// https://docs.aws.amazon.com/cdk/api/v2/ documents.
type cdkWords struct {
	pass *judge.Pass
}

// Phrases that several of the remedies share.
const (
	cdkRetain = "removalPolicy: RemovalPolicy.RETAIN"
	// A refactor or an import changes what is deployed and no file, so the gate has to be told of it.
	cdkRefactor = "run cdk refactor --unstable=refactor before the deployment, then cfn-gate accept"
	cdkImport   = "deploy it with " + cdkRetain + ", then deploy its removal, then bring it back with cdk import"
)

// cdkTerms has the CDK's term for each of a template's that the facts use in their advice.
var cdkTerms = strings.NewReplacer(
	"new logical ID", "new construct ID",
	"UpdatePolicy: {EnableVersionUpgrade: true}", "enableVersionUpgrade: true",
	"UpdatePolicy: {UseOnlineResharding: true}", "cfnOptions.updatePolicy = {useOnlineResharding: true}",
	"AllowMajorVersionUpgrade: true", "allowMajorVersionUpgrade: true",
	"UpdateMethod: NewVersion", `updateMethod: "NewVersion"`,
	"DataDeletionPolicy: RETAIN", `dataDeletionPolicy: "RETAIN"`,
	"SkipReplicaDeletion: true", "replicaRemovalPolicy: RemovalPolicy.RETAIN, under the feature flag "+
		"@aws-cdk/aws-dynamodb:retainTableReplica,",
)

// restoringConstructs has the construct that makes a store of a type from a snapshot.
var restoringConstructs = map[string]string{
	"AWS::RDS::DBCluster":  "DatabaseClusterFromSnapshot",
	"AWS::RDS::DBInstance": "DatabaseInstanceFromSnapshot",
}

func (cdkWords) advice(ofFact string) say.Text {
	return say.Plain(cdkTerms.Replace(ofFact))
}

func (w cdkWords) keepID(old, now *resolve.Resource) say.Text {
	if old.Type != now.Type {
		return say.Textf("Keep the construct %s, with its class", say.Ref(old.ID))
	}
	keepPath := say.Textf("Keep the construct's old ID and scope, so that it is still %s", say.Ref(old.ID))
	// A logical ID keeps a resource only within one template.
	if old.Template.Prefix != now.Template.Prefix {
		return keepPath
	}
	return say.Textf("%s; or call overrideLogicalId(%q) on its CfnResource%s", keepPath, old.Name(), w.companions(old))
}

// companions names the other logical IDs that must be kept with a resource's. For example, a database is replaced
// if its subnet group gets a new one, and a bucket is emptied if its autoDeleteObjects helper does.
func (w cdkWords) companions(old *resolve.Resource) say.Text {
	const maxNamed = 3
	group := w.pass.RemovedTogether()[old.ID]
	others := len(group) - 1
	switch {
	case others <= 0:
		return say.Text{}
	case others > maxNamed:
		return say.Textf(", and likewise for the %d resources that go with it, whose old IDs cdk diff lists", others)
	}
	var named []say.Text
	for _, r := range group {
		if r != old {
			named = append(named, say.Textf("%q for %s", r.Name(), say.Ref(r.ID)))
		}
	}
	return say.Textf(", and likewise with %s", say.Join(named, maxNamed))
}

func (w cdkWords) undoRename(c, successor *change.Change) []say.Text {
	keepID := w.keepID(c.Base, successor.Head).Sentence()
	if !c.Type.Store.Durable {
		return []say.Text{say.Textf("It seems to be renamed to %s, which starts empty. %s",
			say.Ref(successor.ID), keepID)}
	}
	// Stack refactoring changes no type.
	if mayRefactor(w.pass) && c.Base.Type == successor.Head.Type {
		return []say.Text{keepID, say.Textf("To rename it with its data, " + cdkRefactor + ".")}
	}
	return []say.Text{keepID, say.Textf("To rename it with its data, " + cdkImport + ".")}
}

func (w cdkWords) moveToStack(c *change.Change, arrival judge.Arrival) say.Text {
	// The CDK names a stack after its path, so one that goes while its stores arrive elsewhere has a new ID.
	isStackRemoved := len(w.pass.Head.Templates) == 0
	if isStackRemoved && w.pass.Deployed != "" {
		return keepStackName(w.pass.Deployed, c.Base, arrival.ID == c.ID)
	}
	const keepScope = "Keep the construct in this stack. To move it with its data, "
	if mayRefactor(w.pass) {
		return say.Textf(keepScope + cdkRefactor + ".")
	}
	return say.Textf(keepScope + cdkImport + ".")
}

func (w cdkWords) keepStack(c *change.Change) []say.Text {
	oldName := w.pass.Move.OldName
	if oldName == "" {
		return []say.Text{say.Textf("Keep the stack's env as it was. " +
			"To move, add a second stack with the new env, and copy the data over before its users move.")}
	}
	return []say.Text{keepStackName(oldName, c.Base, w.pass.Head.Resource(c.ID) != nil)}
}

// keepStackName advises against a stack's new name. The name may not be enough to keep a store, since some logical
// IDs are made from the stack's own path.
func keepStackName(name string, store *resolve.Resource, keepsID bool) say.Text {
	remedy := say.Textf("Keep the IDs of the stack and its stage as they were, or give it stackName: %q", name)
	if !keepsID {
		remedy = say.Textf("%s and call overrideLogicalId(%q) on this CfnResource", remedy, store.Name())
	}
	return remedy.Sentence()
}

func (cdkWords) changeType(c *change.Change) say.Text {
	const useNewID = "Give the new construct an ID of its own. The old resource is then deleted"
	switch {
	case c.Type.Store == nil:
		return say.Textf(useNewID + ".")
	case spec.Family(c.Base.Type) == spec.Family(c.Head.Type):
		// Under a new ID, its users would get an empty store.
		return say.Textf("Keep the construct's class. To change it and keep the data, " + cdkImport + ".")
	}
	return say.Textf(useNewID + ", with its data unless " + cdkRetain + " is deployed first.")
}

// keepReplaced offers no removalPolicy for a durable store, since its users would still move to an empty one.
func (w cdkWords) keepReplaced(c *change.Change, e change.Effect) []say.Text {
	noun := c.Type.Store.Noun
	if !c.Type.Store.Durable {
		return []say.Text{say.Textf("To keep the old %s, give it "+cdkRetain+".", noun)}
	}
	undo := say.Textf("Undo the edit")
	if old, now := w.pass.RenameBehind(e.Cause); old != nil {
		undo = w.keepID(old, now)
	}
	remedies := []say.Text{
		say.Textf("%s. Or add a second %s under another construct ID, and copy the data over.", undo, noun),
	}
	if construct := restoringConstructs[c.Head.Type]; construct != "" {
		// That construct drops the generated secret, which has the password of the snapshot.
		remedies = append(remedies, say.Textf("To replace it with its data, first deploy any secret that it generates "+
			"with applyRemovalPolicy(RemovalPolicy.RETAIN). Then take a snapshot, and make it a %s.", construct))
	}
	return remedies
}

func (cdkWords) keepRemoved(c *change.Change, _ change.Effect) say.Text {
	store := c.Type.Store
	setting := say.Textf(cdkRetain)
	// The CDK allows autoDeleteObjects and emptyOnDelete only with DESTROY.
	if store.Emptied != nil && store.Emptied(c.Base.Properties) != "" {
		setting = say.Textf(cdkRetain + ", and without the prop that empties it,")
	}
	return say.Textf("To keep the %s, deploy it with %s first, and make this change after that.", store.Noun, setting)
}

func (cdkWords) keepNestedStack() say.Text {
	return say.Textf("To keep the stack, deploy it with " + cdkRetain + " first, and make this change after that.")
}

func (cdkWords) retainOnRemoval() say.Text {
	return say.Textf(cdkRetain)
}

func (cdkWords) restoreProtection() say.Text {
	return say.Textf("Put its removalPolicy or deletionProtection back, " +
		"unless this is the first step of removing the construct.")
}

func (cdkWords) cleanUpOrphan() say.Text {
	return say.Textf("It goes on costing until it is deleted by hand, or brought into a stack with cdk import.")
}

func (cdkWords) keepExport(export resolve.Export) say.Text {
	// The CDK starts so the key of each output that it makes for a reference from another stack.
	const automaticPrefix = "ExportsOutput"
	if !strings.HasPrefix(export.Output, automaticPrefix) {
		return say.Textf("Keep the CfnOutput or the exportValue call as it is until its importers are deployed " +
			"without it. A new value can go under a new name.")
	}
	return say.Textf("Keep what it exports (%s) as it is, and pass that to exportValue() in this stack. "+
		"Take the call out in a later change, once its importers are deployed without it.",
		say.Code(export.Value.Label()))
}

func (cdkWords) overridePolicy() say.Text {
	return say.Textf("give the stack an override-policy, and set that on the stack for one cdk deploy")
}

func (cdkWords) showNestedTemplate() say.Text {
	return say.Textf("Its template is not in the assembly, on one side or both. " +
		"Synthesize with --asset-metadata, or review it with cdk diff.")
}
