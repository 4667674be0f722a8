package spec

import (
	"strings"
)

// Source says where a fact comes from, so that a reader can check it.
type Source struct {
	// Document names it, in words that follow "from".
	Document string
	// Address is where to read it. It is empty if the page is not known.
	Address string
}

// Citation is the source of a fact that is neither a Rule nor a Harm, which have their own.
type Citation struct {
	// Subject says what the fact is about, such as "Holds data".
	Subject string
	Source  Source
}

// The subjects of the citations that the generated tables can supply too.
const (
	subjectData = "Holds data"
	subjectName = "Named by"
)

// typePage is the address of a type's page in the template reference. forType fills in the placeholder.
const (
	typePlaceholder = "{type}"
	typePage        = "https://docs.aws.amazon.com/AWSCloudFormation/latest/TemplateReference/aws-resource-" +
		typePlaceholder + ".html"
)

// The sources that several services share.
var (
	reference = Source{"the template reference", typePage}
	// userGuide is the type's page as the user guide had it in September 2023. AWS has since moved those pages.
	userGuide = Source{"the CloudFormation user guide", typePage}
	registry  = Source{
		"the registry schemas of July 2026",
		"https://schema.cloudformation.us-east-1.amazonaws.com/CloudformationSchema.zip",
	}
	// serviceSpec is behind the generated tables.
	serviceSpec = Source{"the CDK's service specification", "https://github.com/cdklabs/awscdk-service-spec"}
	// givenSchema is a registry schema that the user passed in.
	givenSchema = Source{Document: "the schema that was given"}
	// inferred is what no source says. A harm that rests on it is never more than possible.
	inferred = Source{Document: "the purpose of the property or type"}
	// unlinkedReports are reports whose address is not known.
	unlinkedReports = reportedAt("")
)

// api cites an operation in a service's API reference, by the address that AWS's SDKs link to.
// The model is the uid of the service's API model, such as "sqs-2012-11-05".
func api(model, operation string) Source {
	return Source{"the service's API reference", "https://docs.aws.amazon.com/goto/WebAPI/" + model + "/" + operation}
}

// reportedAt cites a public report of what happened in a real update.
func reportedAt(address string) Source {
	return Source{"reports from users", address}
}

// forType points a source that is a page of the template reference at the page of one type.
func (s Source) forType(typeName string) Source {
	if s.Address != typePage {
		return s
	}
	page := strings.ReplaceAll(strings.TrimPrefix(typeName, "AWS::"), "::", "-")
	s.Address = strings.Replace(typePage, typePlaceholder, strings.ToLower(page), 1)
	return s
}
