package tools

import (
	"cmp"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/dialect"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// CDK reads cloud assemblies. A Stage is a folder with a manifest of its own, which its parent's must name.
var CDK = &Tool{
	Name: "CDK", Generated: true, DeletesUndeclared: true,
	dialect: dialect.CloudFormation, picks: mayBeManifest, read: readAssembly,
}

const (
	manifestName  = "manifest.json"
	stackArtifact = "aws:cloudformation:stack"
	stageArtifact = "cdk:cloud-assembly"
)

// assetPath starts the path of an asset, from the assembly's folder.
var assetPath = lazyRegexp(`^asset\.[0-9a-f]{3,}[/.]`)

func mayBeManifest(name string, text []byte) bool {
	return path.Base(name) == manifestName && (namesArtifacts(text) || strings.Contains(name, "cdk.out/"))
}

func namesArtifacts(text []byte) bool { return has(text, stackArtifact) || has(text, `"cdk:`) }

func readAssembly(r *reader) ([]*Stack, error) {
	dir := path.Dir(r.first)
	if strings.HasPrefix(path.Base(dir), "assembly-") {
		parent, err := r.peek(path.Join(path.Dir(dir), manifestName))
		if err != nil || namesArtifacts(parent) {
			return nil, err // A Stage is read through its parent.
		}
	}
	manifest, err := r.parse(r.first)
	if err != nil {
		return nil, err
	}
	if !isManifest(dir, manifest) {
		return nil, errUnrelated
	}
	for _, file := range r.under(dir) {
		relative := strings.TrimPrefix(file, dir+"/")
		if strings.HasPrefix(relative, "asset.") && assetPath().MatchString(relative) {
			r.reading.Parts = append(r.reading.Parts, file)
		}
	}
	a := assembly{reader: r}
	err = a.add([]string{r.first}, manifest)
	return a.stacks, err
}

func isManifest(dir string, root *template.Node) bool {
	for _, artifact := range root.Get("artifacts").Entries() {
		kind := artifact.Value.Get("type").Str()
		if kind == stackArtifact || strings.HasPrefix(kind, "cdk:") {
			return true
		}
	}
	// An app with no stacks may write little more than the version.
	return path.Base(dir) == "cdk.out" && (root.Get("version") != nil || root.Get("artifacts") != nil)
}

type assembly struct {
	*reader
	stacks []*Stack
	stages int
}

// add reads the last of some manifests, each of which names the next.
func (a *assembly) add(manifests []string, manifest *template.Node) error {
	for _, artifact := range manifest.Get("artifacts").Entries() {
		var err error
		switch artifact.Value.Get("type").Str() {
		case stageArtifact:
			err = a.addStage(manifests, artifact.Key, artifact.Value)
		case stackArtifact:
			err = a.addStack(manifests, artifact.Key, artifact.Value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (a *assembly) addStage(manifests []string, id string, artifact *template.Node) error {
	folder := path.Clean(artifact.Get("properties", "directoryName").Str())
	if folder == "." {
		return dialect.Refusal(template.Errorf(artifact.Pos, "the Stage %s has no directoryName of its own", id))
	}
	a.stages++
	if a.stages > limit.Includes {
		return template.Errorf(artifact.Pos, "the assembly has more than the limit of %d Stages", limit.Includes)
	}
	name := path.Join(path.Dir(manifests[len(manifests)-1]), folder, manifestName)
	if !fs.ValidPath(folder) || !a.exists(name) {
		// Its stacks are not known, so one stands for them all.
		s := newArtifactStack(manifests, id, artifact)
		s.Remote = path.Join(folder, manifestName)
		a.stacks = append(a.stacks, s)
		return nil
	}
	manifest, err := a.parse(name)
	if err != nil {
		return err
	}
	return a.add(append(slices.Clip(manifests), name), manifest)
}

func newArtifactStack(manifests []string, id string, artifact *template.Node) *Stack {
	constructPath := cmp.Or(artifact.Get("displayName").Str(), id)
	return &Stack{
		Pos: artifact.Pos, Part: constructPath, Name: id, Files: slices.Clone(manifests),
		// Values that the manifest leaves out come from the command line, or are the stack's previous ones.
		Values:       &parameters.File{Omitted: parameters.NotKnown},
		environments: strings.Split(path.Dir(constructPath), "/"),
	}
}

func (a *assembly) addStack(manifests []string, id string, artifact *template.Node) error {
	dir := path.Dir(manifests[len(manifests)-1])
	properties := artifact.Get("properties")
	templateFile := properties.Get("templateFile").Str()
	if templateFile == "" {
		return dialect.Refusal(template.Errorf(artifact.Pos, "the stack %s has no templateFile", id))
	}
	s := newArtifactStack(manifests, id, artifact)
	s.locate(dir, templateFile)
	s.setName(properties.Get("stackName"))
	if environment := artifact.Get("environment"); environment != nil {
		s.Account, s.Region, _ = strings.Cut(strings.TrimPrefix(environment.Text, "aws://"), "/")
		s.PlacePos = environment.Pos
	}
	s.Metadata = artifact.Get("metadata")
	metadataFile, isInside := inside(dir, artifact.Get("additionalMetadataFile").Str())
	if isInside && a.exists(metadataFile) {
		a.use(metadataFile)
		s.MetadataFile = metadataFile
		s.Files = append(s.Files, metadataFile)
	}
	a.stacks = append(a.stacks, s)
	return s.Values.Add(properties.Get("parameters"))
}
