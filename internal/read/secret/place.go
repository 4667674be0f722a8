// Package secret decides which text a report must not show, by where it stands, what it is called and how it looks.
// It errs towards hiding, since a hidden value costs a message little. It never bears on a verdict.
package secret

import (
	"slices"
	"strings"
)

// Hidden is shown in place of a secret.
const Hidden = "(hidden)"

// Place is what the path to a value says about it. The zero Place says nothing, so only a text's form counts.
type Place struct {
	// private hides all in free-form places. It is for values from AWS, which may never have been in a file.
	private bool
	// freeForm is set where the author chooses the names and the text, as in environment variables.
	freeForm bool
	// named is set under a secret's name.
	named bool
	// identifier is set under a name such as KmsKeyId or CodeSha256, where a random token is expected.
	identifier bool
	// tags is set among tags, whose keys are the author's although they are public.
	tags bool
	// item is set for an item of a list.
	item bool
	// resourceType is set until the first step into a resource's properties.
	resourceType string
	// secretResource is set until that step, if the resource or its type has a secret's name.
	secretResource bool
}

// InProperties is the place of a resource's properties.
func InProperties(resourceType, logicalID string, private bool) Place {
	isCustom := !strings.HasPrefix(resourceType, "AWS::") || resourceType == "AWS::CloudFormation::CustomResource"
	return Place{
		private:        private,
		freeForm:       isCustom,
		resourceType:   resourceType,
		secretResource: IsName(resourceType) || IsName(logicalID),
	}
}

// InFreeForm is a place in which the author chooses the names: parameters, mappings, outputs or metadata.
func InFreeForm(private bool) Place { return Place{private: private, freeForm: true} }

// Called is the place of a parameter or an output with that name.
func Called(name string) Place { return InFreeForm(false).Under(name) }

// Under is the place of what a map holds under a key.
func (p Place) Under(key string) Place {
	name := parseName(key)
	isOwnValue := p.resourceType != "" && key == "Value"
	isChosen := key != "Key" && (p.freeForm || p.tags || !isPropertyName(key))
	return Place{
		private:    p.private,
		freeForm:   p.freeForm || p.opensFreeForm(key, name),
		named:      p.named || name.isSecret(isChosen) || isOwnValue && p.secretResource,
		identifier: name.identifier,
		tags:       p.tags || name.last == "tags",
	}
}

// Item is the place of what a list holds.
func (p Place) Item() Place {
	p.item = true
	return p
}

// IsItem reports whether the place is directly in a list.
func (p Place) IsItem() bool { return p.item }

// PairedWith is the place of the value in a pair such as {Name: DB_PASSWORD, Value: ...}.
func (p Place) PairedWith(name string) Place {
	parsed := parseName(name)
	p.named = p.named || parsed.isSecret(true)
	p.identifier = parsed.identifier
	return p
}

// Named is the same place under a secret's name.
func (p Place) Named() Place {
	p.named = true
	return p
}

// Hides reports whether a text in this place must not be shown.
func (p Place) Hides(text string) bool {
	switch {
	case text == "":
		return false
	case p.private && p.freeForm:
		return true
	case p.named && !isSetting(text) && !isReference(text):
		return true
	case HasForm(text):
		return true
	case p.identifier: // An author's own name is trusted only for a hash or a UUID.
		return p.freeForm && hasRandomToken(text)
	}
	// Outside a free-form place, a UUID is one of AWS's identifiers.
	return hasRandomToken(text) || hasHexToken(text) || p.freeForm && hasUUID(text)
}

// freeFormEndings are the last words of the properties that hold variables, headers, parameters, commands or code.
var freeFormEndings = setOf(`environment env variables vars header headers parameters params arguments args
	command commands entrypoint script payload body content contents constant template templates`)

// freeFormParts are found in the names of other such properties, in lower case.
var freeFormParts = strings.Fields(`userdata headervalue httpheaderconfig customheaders commonattributes parametervalue
	connectionstring connectionurl connectionuri connectionproperties connectionattributes jdbc
	optionsettings configurationoptions configurationproperties serverproperties propertymap dockerlabels
	parameteroverrides searchstring buildspec zipfile functioncode inlinecode definitionstring
	substitutions customjson`)

// freeFormNames are free-form only as whole names: Input is any JSON, but TableInput is a structure.
var freeFormNames = setOf(`input options configuration data properties oncreate onstart secretstring`)

// structures end as free-form properties do, but have a fixed shape.
var structures = setOf(`launchtemplate ecsparameters batchparameters kinesisparameters sqsparameters sourceparameters
	targetparameters kinesisstreamparameters sqsqueueparameters dynamodbstreamparameters ecstaskparameters`)

func (p Place) opensFreeForm(key string, name name) bool {
	switch {
	case p.tags:
		return false
	case p.resourceType == "AWS::SSM::Parameter":
		return key == "Value"
	case p.resourceType == "AWS::CodeBuild::Project" && key == "Environment": // It describes the machine.
		return false
	case !isPropertyName(key):
		// A key with a colon is that of an IAM condition.
		return key != "" && !strings.Contains(key, ":")
	}
	return name.freeForm
}

func (n name) isFreeForm() bool {
	if freeFormEndings[n.last] || freeFormNames[n.joined] {
		return !structures[n.joined]
	}
	return n.containsAny(freeFormParts)
}

// isPropertyName reports whether a key is written as AWS writes its properties. Any other key is an author's own.
func isPropertyName(key string) bool {
	const longestAcronym = 4
	if key == "" || !isUpper(key[0]) || slices.ContainsFunc([]byte(key), isSeparator) {
		return false
	}
	return len(key) <= longestAcronym || slices.ContainsFunc([]byte(key), isLower)
}

var settings = setOf(`true false yes no on off enabled disabled required optional none seconds minutes hours days`)

// isSetting reports whether a text is a boolean or a number. A number as long as a passcode does not count.
func isSetting(text string) bool {
	const shortestPasscode = 6
	isNumber := strings.Trim(text, "-.0123456789") == ""
	return isNumber && len(text) < shortestPasscode || settings[strings.ToLower(text)]
}

// isReference reports whether a text only says where a secret is kept.
func isReference(text string) bool {
	text = withoutDynamicReferences(text)
	return strings.Trim(text, Symbol) == "" || isARN(text)
}

func isARN(text string) bool {
	return strings.HasPrefix(text, "arn:") && !strings.ContainsAny(text, " \n,;")
}
