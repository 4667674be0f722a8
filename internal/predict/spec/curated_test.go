package spec

import (
	"go/ast"
	"go/parser"
	"go/token"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// schemaPaths has, for each curated type, every property path of its schema, written as "A.B".
type schemaPaths map[string]map[string]bool

// readSchemaPaths reads the generated table, in which "Name Tags ( Key Value )" stands for four paths.
func readSchemaPaths(t *testing.T) schemaPaths {
	t.Helper()
	table, err := os.ReadFile("testdata/properties.tsv")
	if err != nil {
		t.Fatal(err)
	}
	all := schemaPaths{}
	for line := range strings.Lines(string(table)) {
		typeName, outline, _ := strings.Cut(line, "\t")
		all[typeName] = map[string]bool{}
		path := Path{""}
		for word := range strings.FieldsSeq(outline) {
			switch word {
			case "(":
				path = append(path, "")
			case ")":
				path = path[:len(path)-1]
			default:
				path[len(path)-1] = word
				all[typeName][path.String()] = true
			}
		}
	}
	return all
}

// recorder is a resource that has every property, and notes which of them are read.
type recorder struct{ read *[]Path }

func (r recorder) Get(keys ...string) *value.Value {
	if len(keys) > 0 {
		*r.read = append(*r.read, keys)
	}
	return text("x")
}

// Target gives a resource whose reads are not noted, since it has another type.
func (r recorder) Target(*value.Value) Side { return recorder{new([]Path)} }

// pathsOf lists every property path that a type's curated facts name.
func pathsOf(facts curated) []Path {
	var paths []Path
	for _, rule := range facts.rules {
		paths = append(paths, rule.Path)
	}
	for _, h := range facts.harms {
		paths = append(paths, h.Path)
	}
	for _, part := range facts.identity {
		paths = append(paths, part.Path)
	}
	for _, a := range facts.attributes {
		paths = append(paths, a.driver)
		paths = append(paths, parsePaths(a.mirrors)...)
	}
	if facts.protection != nil {
		paths = append(paths, facts.protection.Path)
	}
	if store := facts.store; store != nil {
		properties := slices.Concat(store.Shares, store.Restores, []string{store.FinalSnapshot})
		paths = append(paths, parsePaths(strings.Join(properties, " "))...)
	}
	if facts.claims != nil {
		for _, claim := range facts.claims(recorder{&paths}) {
			paths = append(paths, claim.Path)
		}
	}
	return slices.DeleteFunc(paths, func(p Path) bool { return p == nil })
}

// lacking lists the paths in a type's facts that its schema does not have.
func (s schemaPaths) lacking(facts curated) []string {
	var lacking []string
	for _, path := range pathsOf(facts) {
		if !s[facts.name][path.String()] {
			lacking = append(lacking, path.String())
		}
	}
	return lacking
}

// notInTheSchema lists the paths that are meant, although the table lacks them.
var notInTheSchema = map[string][]string{
	// The registry's schema has this property, and the service specification leaves it out.
	"AWS::CloudFormation::Stack": {"StackName"},
	// The registry lists this path as create-only, though the property is inside RootDirectory.
	"AWS::EFS::AccessPoint": {"CreationInfo"},
	// One function reads the properties of both kinds of rule.
	"AWS::EC2::SecurityGroupIngress": {"DestinationSecurityGroupId", "DestinationPrefixListId"},
	"AWS::EC2::SecurityGroupEgress": {
		"GroupName", "SourceSecurityGroupId", "SourceSecurityGroupName", "SourcePrefixListId",
	},
}

func TestEveryPathIsInTheSchema(t *testing.T) {
	schemas := readSchemaPaths(t)
	for _, name := range CuratedTypes() {
		if namespaceOf(name) == "Custom" {
			continue
		}
		if schemas[name] == nil {
			t.Errorf("%s is not in testdata/properties.tsv; run go generate ./internal/predict/spec", name)
			continue
		}
		for _, path := range schemas.lacking(curatedFacts(name)) {
			if !slices.Contains(notInTheSchema[name], path) {
				t.Errorf("%s has no property %s", name, path)
			}
		}
	}
}

func TestMisspeltPathsAreFound(t *testing.T) {
	s := &service{namespace: "RDS", types: map[string]*curated{}}
	s.edits(row{types: "DBInstance", paths: "Engine Enjine Tags/*/Key Tags/*/Kee"})
	s.harms(Fails, harm{types: "DBInstance", paths: "Key"})
	s.namedBy("DBInstance", "DBName Nome?", reference)
	s.protectedBy("DBInstance", "DeletionProtektion", reference)
	s.claims("DBInstance", reference, func(r Side) []Claim { return []Claim{claimOf(r, "port", "Port", "Zone")} })

	got := readSchemaPaths(t).lacking(*s.types["AWS::RDS::DBInstance"])
	want := []string{"Enjine", "Tags.Kee", "Key", "Nome", "DeletionProtektion", "Zone"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// literalArguments gives the arguments of each call of a function or method that start with string literals.
func literalArguments(file *ast.File, names ...string) []Path {
	var calls []Path
	for node := range ast.Preorder(file) {
		call, isCall := node.(*ast.CallExpr)
		if !isCall {
			continue
		}
		callee := call.Fun
		if method, ok := callee.(*ast.SelectorExpr); ok {
			callee = method.Sel
		}
		name, isName := callee.(*ast.Ident)
		if !isName || !slices.Contains(names, name.Name) {
			continue
		}
		var literals Path
		for _, argument := range call.Args {
			literal, ok := argument.(*ast.BasicLit)
			if !ok {
				break
			}
			unquoted, _ := strconv.Unquote(literal.Value)
			literals = append(literals, unquoted)
		}
		if literals != nil {
			calls = append(calls, literals)
		}
	}
	return calls
}

// A function may read the resources around its own, so what it reads may belong to any curated type of its service.
func TestFunctionsReadRealProperties(t *testing.T) {
	schemas := readSchemaPaths(t)
	// These are read from resources of another service.
	foreign := []string{"LoggingConfig.LogGroup", "DeploymentConfigName", "FunctionName", "VpcId"}
	names, err := filepath.Glob("aws_*.go")
	if err != nil || names == nil {
		t.Fatal("no files: ", err)
	}
	// The files of one service, such as aws_ec2.go and aws_ec2_groups.go, have the same second word.
	types := map[string]map[string]*curated{}
	for _, name := range names {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		serviceName := strings.Split(strings.TrimSuffix(name, ".go"), "_")[1]
		for _, arguments := range literalArguments(file, "register") {
			types[serviceName] = services[strings.Fields(arguments[0])[0]]().types
		}
		for _, path := range literalArguments(file, "Before", "After") {
			isKnown := slices.Contains(foreign, path.String())
			for typeName := range types[serviceName] {
				isKnown = isKnown || schemas[typeName][path.String()]
			}
			if !isKnown {
				t.Errorf("%s reads %s, which no curated type of its service has", name, path)
			}
		}
	}
}

// sourcesOf lists the source of each of a type's facts.
func sourcesOf(facts *Type) []Citation {
	citations := slices.Clone(facts.Citations)
	for _, rule := range facts.Rules {
		citations = append(citations, Citation{rule.Path.String(), rule.Source})
	}
	for _, h := range facts.Harms {
		citations = append(citations, Citation{h.Says, h.Source})
	}
	return citations
}

func TestEveryFactHasASource(t *testing.T) {
	catalog := NewCatalog()
	for _, name := range slices.Concat(catalog.Names(), CuratedTypes()) {
		for _, c := range sourcesOf(catalog.Lookup(name)) {
			if c.Source == inferred || c.Source == unlinkedReports {
				continue
			}
			address, err := url.Parse(c.Source.Address)
			isAddress := err == nil && address.Scheme == "https" && !strings.Contains(c.Source.Address, typePlaceholder)
			if c.Source.Document == "" || !isAddress {
				t.Errorf("%s, %q: the source %+v needs a document and an address", name, c.Subject, c.Source)
			}
		}
	}
}

func TestEveryRowStatesItsVerdict(t *testing.T) {
	for _, name := range CuratedTypes() {
		for _, rule := range curatedFacts(name).rules {
			if !slices.Contains([]Effect{InPlace, Replaces, Refused}, rule.Effect) {
				t.Errorf("%s %s has no verdict; write inPlace if that is meant", name, rule.Path)
			}
		}
	}
}
