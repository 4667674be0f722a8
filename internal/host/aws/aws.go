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
	// mostInFlight keeps a check from using up the rate that the account's deployments share.
	mostInFlight = 4
	// mostThrottled is the tries of a call that AWS slows down, and mostFailed of one that fails in another way.
	mostThrottled, mostFailed = 10, 3
	// mostPages is far above any list: a page holds 100 items or more.
	mostPages = 1000
	timeout   = 30 * time.Second
)

// Client is a [deployed.Cloud] with the SDK's usual credentials. It is safe for concurrent use.
type Client struct {
	slots chan struct{}

	once    sync.Once
	config  sdk.Config
	service *cloudformation.Client
	err     error
}

// NewClient reads no configuration yet.
func NewClient() *Client { return &Client{slots: make(chan struct{}, mostInFlight)} }

func (c *Client) connect(ctx context.Context) error {
	c.once.Do(func() {
		c.config, c.err = config.LoadDefaultConfig(ctx, config.WithHTTPClient(awshttp.NewBuildableClient().WithTimeout(timeout)), config.WithRetryer(func() sdk.Retryer {
			return retry.NewStandard(func(o *retry.StandardOptions) {
				o.MaxAttempts, o.Backoff, o.RateLimiter = mostThrottled, retry.BackoffDelayerFunc(backOff), ratelimit.None
			})
		}))
		c.service = cloudformation.NewFromConfig(c.config)
	})
	return c.err
}

func backOff(attempt int, err error) (time.Duration, error) {
	if attempt >= mostFailed && !retry.IsErrorThrottles(retry.DefaultThrottles).IsErrorThrottle(err).Bool() {
		return 0, err
	}
	wait := min(100*time.Millisecond<<min(attempt, mostThrottled), 4*time.Second)
	return wait/2 + rand.N(wait/2), nil
}

// call makes one call, when its turn comes.
func call[In, Out any](ctx context.Context, c *Client, region, what string, in *In,
	method func(*cloudformation.Client, context.Context, *In, ...func(*cloudformation.Options)) (*Out, error),
) (*Out, error) {
	if err := c.connect(ctx); err != nil {
		return nil, fmt.Errorf("the AWS configuration: %w", err)
	} else if region = cmp.Or(region, c.config.Region); region == "" {
		return nil, fmt.Errorf("cannot %s: no region is known; give the stack one, or set AWS_REGION", what)
	}
	c.slots <- struct{}{}
	defer func() { <-c.slots }()
	out, err := method(c.service, ctx, in, func(o *cloudformation.Options) { o.Region = region })
	if refusal := smithy.APIError(nil); errors.As(err, &refusal) {
		err = refusal
	}
	if err != nil {
		return nil, fmt.Errorf("cannot %s in %s: %w", what, region, err)
	}
	return out, nil
}

// says tells one ValidationError from another, which only its words do.
func says(err error, words string) bool {
	var refusal smithy.APIError
	return errors.As(err, &refusal) && refusal.ErrorCode() == "ValidationError" && strings.Contains(refusal.ErrorMessage(), words)
}

// Stack implements [deployed.Cloud].
func (c *Client) Stack(ctx context.Context, region, name string) (*deployed.Stack, error) {
	out, err := call(ctx, c, region, "describe the stack "+name, &cloudformation.DescribeStacksInput{StackName: &name}, (*cloudformation.Client).DescribeStacks)
	switch {
	case says(err, "does not exist"), err == nil && len(out.Stacks) == 1 && out.Stacks[0].StackStatus == types.StackStatusDeleteComplete:
		region = cmp.Or(region, c.config.Region)
		return nil, fmt.Errorf("the stack %s %w in %s, region %s", name, deployed.ErrMissing, c.account(ctx, region), region)
	case err != nil:
		return nil, err
	case len(out.Stacks) != 1:
		return nil, fmt.Errorf("AWS describes %d stacks for the name %s", len(out.Stacks), name)
	}
	found := out.Stacks[0]
	stack := &deployed.Stack{ID: cmp.Or(sdk.ToString(found.StackId), name), Name: cmp.Or(sdk.ToString(found.StackName), name), Status: string(found.StackStatus),
		Parameters: map[string]string{}, Resolved: map[string]string{}}
	for _, p := range found.Parameters {
		stack.Parameters[sdk.ToString(p.ParameterKey)] = sdk.ToString(p.ParameterValue)
		if held := sdk.ToString(p.ResolvedValue); held != "" && held != deployed.Masked {
			stack.Resolved[sdk.ToString(p.ParameterValue)] = held
		}
	}
	policy, err := call(ctx, c, region, "read the policy of the stack "+name, &cloudformation.GetStackPolicyInput{StackName: &name}, (*cloudformation.Client).GetStackPolicy)
	if err != nil {
		return nil, err
	}
	stack.Policy = strings.TrimSpace(sdk.ToString(policy.StackPolicyBody))
	return stack, nil
}

// account names the account of the credentials, which needs no permission.
func (c *Client) account(ctx context.Context, region string) string {
	ctx, cancel := context.WithTimeout(ctx, timeout/6)
	defer cancel()
	identity, err := sts.NewFromConfig(c.config).GetCallerIdentity(ctx, &sts.GetCallerIdentityInput{}, func(o *sts.Options) { o.Region = region })
	if err != nil || identity.Account == nil {
		return "the account of these credentials"
	}
	return "account " + *identity.Account
}

// Template implements [deployed.Cloud].
func (c *Client) Template(ctx context.Context, region, id string) (string, error) {
	out, err := call(ctx, c, region, "read the template of "+id, &cloudformation.GetTemplateInput{StackName: &id, TemplateStage: types.TemplateStageOriginal}, (*cloudformation.Client).GetTemplate)
	if err != nil {
		return "", err
	}
	return sdk.ToString(out.TemplateBody), nil
}

// eachPage calls page until it gives no further token.
func eachPage(page func(token *string) (next *string, err error)) (err error) {
	var token *string
	for range mostPages {
		if token, err = page(token); err != nil || sdk.ToString(token) == "" {
			return err
		}
	}
	return fmt.Errorf("AWS gives a list of more than the limit of %d pages", mostPages)
}

// Children implements [deployed.Cloud].
func (c *Client) Children(ctx context.Context, region, id string) (map[string]string, error) {
	children := map[string]string{}
	return children, eachPage(func(token *string) (*string, error) {
		out, err := call(ctx, c, region, "list the resources of "+id, &cloudformation.ListStackResourcesInput{StackName: &id, NextToken: token}, (*cloudformation.Client).ListStackResources)
		if err != nil {
			return nil, err
		}
		for _, r := range out.StackResourceSummaries {
			if sdk.ToString(r.ResourceType) == "AWS::CloudFormation::Stack" && sdk.ToString(r.PhysicalResourceId) != "" {
				children[sdk.ToString(r.LogicalResourceId)] = *r.PhysicalResourceId
			}
		}
		return out.NextToken, nil
	})
}

// Importers implements [deployed.Cloud].
func (c *Client) Importers(ctx context.Context, region, export string) (stacks []string, err error) {
	err = eachPage(func(token *string) (*string, error) {
		out, err := call(ctx, c, region, "list the importers of "+export, &cloudformation.ListImportsInput{ExportName: &export, NextToken: token}, (*cloudformation.Client).ListImports)
		if says(err, "is not imported") {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		stacks = append(stacks, out.Imports...)
		return out.NextToken, nil
	})
	return stacks, err
}
