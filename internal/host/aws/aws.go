// Package aws reads deployed stacks. Nothing in it runs until it is asked for one.
package aws

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"time"

	sdk "github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/aws/ratelimit"
	"github.com/aws/aws-sdk-go-v2/aws/retry"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/service/cloudformation"
	"github.com/aws/aws-sdk-go-v2/service/cloudformation/types"
	"github.com/aws/aws-sdk-go-v2/service/sts"
	"github.com/aws/smithy-go"

	"github.com/cfn-gate/cfn-gate/internal/read/deployed"
)

const (
	// maxInFlight keeps a check from using up the rate that the account's deployments share.
	maxInFlight = 4
	// maxThrottledTries bounds the tries of a call that AWS slows down.
	maxThrottledTries = 10
	// maxFailedTries bounds the tries of a call that fails in another way.
	maxFailedTries = 3
	// maxPages is far above any list: a page has 100 items or more.
	maxPages = 1000

	timeout = 30 * time.Second
	// accountTimeout is short, since the account's ID only improves an error.
	accountTimeout = 5 * time.Second
	// The pause before a try starts from shortestWait, and doubles up to longestWait.
	shortestWait = 100 * time.Millisecond
	longestWait  = 4 * time.Second
)

// Client is a [deployed.Cloud] with the SDK's usual credentials. It is safe for concurrent use.
type Client struct {
	// slots has one item for each call in flight.
	slots chan struct{}

	once    sync.Once
	config  sdk.Config
	service *cloudformation.Client
	err     error
}

// NewClient reads no configuration yet.
func NewClient() *Client { return &Client{slots: make(chan struct{}, maxInFlight)} }

func (c *Client) connect(ctx context.Context) error {
	c.once.Do(func() {
		httpClient := awshttp.NewBuildableClient().WithTimeout(timeout)
		c.config, c.err = config.LoadDefaultConfig(ctx,
			config.WithHTTPClient(httpClient),
			config.WithRetryer(newRetryer),
		)
		c.service = cloudformation.NewFromConfig(c.config)
	})
	return c.err
}

func newRetryer() sdk.Retryer {
	return retry.NewStandard(func(o *retry.StandardOptions) {
		o.MaxAttempts = maxThrottledTries
		o.Backoff = retry.BackoffDelayerFunc(backOff)
		o.RateLimiter = ratelimit.None
	})
}

// backOff gives the pause before the next try, or an error if there is to be none.
func backOff(attempt int, err error) (time.Duration, error) {
	isThrottled := retry.IsErrorThrottles(retry.DefaultThrottles).IsErrorThrottle(err).Bool()
	if attempt >= maxFailedTries && !isThrottled {
		return 0, err
	}
	wait := min(shortestWait<<min(attempt, maxThrottledTries), longestWait)
	// Half of the pause is random, so that calls which failed together do not come back together.
	return wait/2 + rand.N(wait/2), nil
}

// call makes one call, when its turn comes. what completes the sentence "cannot ..." of an error.
func call[In, Out any](ctx context.Context, c *Client, region, what string, in *In,
	method func(*cloudformation.Client, context.Context, *In, ...func(*cloudformation.Options)) (*Out, error),
) (*Out, error) {
	if err := c.connect(ctx); err != nil {
		return nil, fmt.Errorf("the AWS configuration: %w", err)
	}
	region = cmp.Or(region, c.config.Region)
	if region == "" {
		return nil, fmt.Errorf("cannot %s: no region is known; give the stack one, or set AWS_REGION", what)
	}
	c.slots <- struct{}{}
	defer func() { <-c.slots }()
	out, err := method(c.service, ctx, in, func(o *cloudformation.Options) { o.Region = region })
	// AWS's own words are enough, without what the SDK wraps around them.
	var refusal smithy.APIError
	if errors.As(err, &refusal) {
		err = refusal
	}
	if err != nil {
		return nil, fmt.Errorf("cannot %s in %s: %w", what, region, err)
	}
	return out, nil
}

// isValidationError reports whether an error is a ValidationError with these words. Only its words give its cause.
func isValidationError(err error, words string) bool {
	var refusal smithy.APIError
	if !errors.As(err, &refusal) {
		return false
	}
	return refusal.ErrorCode() == "ValidationError" && strings.Contains(refusal.ErrorMessage(), words)
}

// Stack implements [deployed.Cloud].
func (c *Client) Stack(ctx context.Context, region, name string) (*deployed.Stack, error) {
	description, err := c.describeStack(ctx, region, name)
	if err != nil {
		return nil, err
	}
	stack := &deployed.Stack{
		ID:         cmp.Or(sdk.ToString(description.StackId), name),
		Name:       cmp.Or(sdk.ToString(description.StackName), name),
		Status:     string(description.StackStatus),
		Parameters: map[string]string{},
		Resolved:   map[string]string{},
	}
	for _, parameter := range description.Parameters {
		given := sdk.ToString(parameter.ParameterValue)
		stack.Parameters[sdk.ToString(parameter.ParameterKey)] = given
		resolved := sdk.ToString(parameter.ResolvedValue)
		if resolved != "" && resolved != deployed.Masked {
			stack.Resolved[given] = resolved
		}
	}
	in := &cloudformation.GetStackPolicyInput{StackName: &name}
	out, err := call(ctx, c, region, "read the policy of the stack "+name, in, (*cloudformation.Client).GetStackPolicy)
	if err != nil {
		return nil, err
	}
	stack.Policy = strings.TrimSpace(sdk.ToString(out.StackPolicyBody))
	return stack, nil
}

// describeStack gives [deployed.ErrMissing] for a stack that never existed or has been deleted.
func (c *Client) describeStack(ctx context.Context, region, name string) (*types.Stack, error) {
	in := &cloudformation.DescribeStacksInput{StackName: &name}
	out, err := call(ctx, c, region, "describe the stack "+name, in, (*cloudformation.Client).DescribeStacks)
	switch {
	case isValidationError(err, "does not exist"):
		return nil, c.missingStackError(ctx, region, name)
	case err != nil:
		return nil, err
	case len(out.Stacks) != 1:
		return nil, fmt.Errorf("AWS describes %d stacks for the name %s", len(out.Stacks), name)
	case out.Stacks[0].StackStatus == types.StackStatusDeleteComplete:
		return nil, c.missingStackError(ctx, region, name)
	}
	return &out.Stacks[0], nil
}

// missingStackError names the account and the region, since the usual cause is a look in the wrong one.
func (c *Client) missingStackError(ctx context.Context, region, name string) error {
	region = cmp.Or(region, c.config.Region)
	return fmt.Errorf("the stack %s %w in %s, region %s", name, deployed.ErrMissing, c.account(ctx, region), region)
}

// account names the account of the credentials, which needs no permission.
func (c *Client) account(ctx context.Context, region string) string {
	ctx, cancel := context.WithTimeout(ctx, accountTimeout)
	defer cancel()
	inRegion := func(o *sts.Options) { o.Region = region }
	identity, err := sts.NewFromConfig(c.config).GetCallerIdentity(ctx, &sts.GetCallerIdentityInput{}, inRegion)
	if err != nil || identity.Account == nil {
		return "the account of these credentials"
	}
	return "account " + *identity.Account
}

// Template implements [deployed.Cloud].
func (c *Client) Template(ctx context.Context, region, id string) (string, error) {
	in := &cloudformation.GetTemplateInput{StackName: &id, TemplateStage: types.TemplateStageOriginal}
	out, err := call(ctx, c, region, "read the template of "+id, in, (*cloudformation.Client).GetTemplate)
	if err != nil {
		return "", err
	}
	return sdk.ToString(out.TemplateBody), nil
}

// eachPage calls readPage until it gives no further token.
func eachPage(readPage func(token *string) (next *string, err error)) error {
	var token *string
	for range maxPages {
		next, err := readPage(token)
		if err != nil {
			return err
		}
		if sdk.ToString(next) == "" {
			return nil
		}
		token = next
	}
	return fmt.Errorf("AWS gives a list of more than the limit of %d pages", maxPages)
}

// Children implements [deployed.Cloud].
func (c *Client) Children(ctx context.Context, region, id string) (map[string]string, error) {
	children := map[string]string{}
	err := eachPage(func(token *string) (*string, error) {
		in := &cloudformation.ListStackResourcesInput{StackName: &id, NextToken: token}
		out, err := call(ctx, c, region, "list the resources of "+id, in, (*cloudformation.Client).ListStackResources)
		if err != nil {
			return nil, err
		}
		for _, resource := range out.StackResourceSummaries {
			physicalID := sdk.ToString(resource.PhysicalResourceId)
			if sdk.ToString(resource.ResourceType) == "AWS::CloudFormation::Stack" && physicalID != "" {
				children[sdk.ToString(resource.LogicalResourceId)] = physicalID
			}
		}
		return out.NextToken, nil
	})
	return children, err
}

// Importers implements [deployed.Cloud].
func (c *Client) Importers(ctx context.Context, region, export string) ([]string, error) {
	var stacks []string
	err := eachPage(func(token *string) (*string, error) {
		in := &cloudformation.ListImportsInput{ExportName: &export, NextToken: token}
		out, err := call(ctx, c, region, "list the importers of "+export, in, (*cloudformation.Client).ListImports)
		if isValidationError(err, "is not imported") {
			return nil, nil
		}
		if err != nil {
			return nil, err
		}
		stacks = append(stacks, out.Imports...)
		return out.NextToken, nil
	})
	return stacks, err
}
