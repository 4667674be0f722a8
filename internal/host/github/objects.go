package github

import (
	"archive/tar"
	"compress/gzip"
	"context"
	"crypto/sha1" // git's name for a blob
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"path"
	"strings"

	gh "github.com/google/go-github/v60/github"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// Parents lists a commit's parents.
func (c *Client) Parents(ctx context.Context, commit string) ([]string, error) {
	found, _, err := c.api.Git.GetCommit(ctx, c.owner, c.name, commit)
	if err != nil {
		return nil, describe("reading the commit", err)
	}
	parents := make([]string, len(found.Parents))
	for i, parent := range found.Parents {
		parents[i] = parent.GetSHA()
	}
	return parents, nil
}

// MergeBase gives the tip of a branch, or the commit given, and its common ancestor with another commit.
func (c *Client) MergeBase(ctx context.Context, branch, commit string) (tip, ancestor string, err error) {
	const what = "finding the merge base"
	options := &gh.ListOptions{PerPage: 1}
	found, _, err := c.api.Repositories.CompareCommits(ctx, c.owner, c.name, branch, commit, options)
	if err != nil {
		return "", "", describe(what, err)
	}
	tip = found.GetBaseCommit().GetSHA()
	ancestor = found.GetMergeBaseCommit().GetSHA()
	if !source.IsObjectID(tip) || !source.IsObjectID(ancestor) {
		return "", "", describe(what, errors.New("GitHub named no commit"))
	}
	return tip, ancestor, nil
}

// List gives the files of a commit.
func (c *Client) List(ctx context.Context, commit string) (map[string]source.Entry, error) {
	entries := map[string]source.Entry{}
	err := c.list(ctx, commit, "", entries)
	return entries, describe("reading the tree", err)
}

// list adds a tree's files to entries. If the tree is too large to be sent whole, it walks into the subtrees.
func (c *Client) list(ctx context.Context, id, folder string, entries map[string]source.Entry) error {
	tree, _, err := c.api.Git.GetTree(ctx, c.owner, c.name, id, true)
	truncated := tree.GetTruncated()
	if truncated {
		tree, _, err = c.api.Git.GetTree(ctx, c.owner, c.name, id, false)
		if tree.GetTruncated() {
			return fmt.Errorf("the folder %q has more files than GitHub lists", folder)
		}
	}
	if err != nil {
		return err
	}
	for _, entry := range tree.Entries {
		name := path.Join(folder, entry.GetPath())
		switch {
		case !source.IsObjectID(entry.GetSHA()):
			return errors.New("GitHub sent an entry with no ID")
		case entry.GetType() != "tree":
			file := source.NewEntry(entry.GetMode(), entry.GetSHA())
			file.Size = int64(entry.GetSize())
			entries[name] = file
		case truncated:
			if err := c.list(ctx, entry.GetSHA(), name, entries); err != nil {
				return err
			}
		}
	}
	return nil
}

// Blob gives a file's content. The contents API would refuse a path such as a..b.yaml.
func (c *Client) Blob(ctx context.Context, id string) ([]byte, error) {
	data, _, err := c.api.Git.GetBlobRaw(ctx, c.owner, c.name, id)
	return data, describe("reading the blob", err)
}

// Archive reads files from a commit's tarball, which costs one call.
func (c *Client) Archive(
	ctx context.Context, commit string, wanted func(string) bool, found func(id string, data []byte),
) error {
	const maxRedirects = 1
	options := &gh.RepositoryContentGetOptions{Ref: commit}
	address, _, err := c.api.Repositories.GetArchiveLink(ctx, c.owner, c.name, gh.Tarball, options, maxRedirects)
	if err != nil {
		return describe("finding the archive", err)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address.String(), nil)
	if err != nil {
		return describe("reading the archive", err)
	}
	response, err := c.download.Do(request)
	if err != nil {
		return describe("reading the archive", err)
	}
	defer func() { _ = response.Body.Close() }()
	return readTarball(response.Body, wanted, found)
}

// readTarball calls found with each regular file that is wanted and is not too large.
func readTarball(tarball io.Reader, wanted func(string) bool, found func(id string, data []byte)) error {
	unzipped, err := gzip.NewReader(tarball)
	if err != nil {
		return err
	}
	archive := tar.NewReader(unzipped)
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		// GitHub puts every file in one top folder, which is no part of its path.
		_, name, _ := strings.Cut(header.Name, "/")
		if header.Typeflag != tar.TypeReg || header.Size > limit.FileBytes || !wanted(name) {
			continue
		}
		data, err := io.ReadAll(archive)
		if err != nil {
			return err
		}
		found(blobID(data), data)
	}
}

// blobID gives git's name for a file's content.
func blobID(data []byte) string {
	header := fmt.Appendf(nil, "blob %d\x00", len(data))
	sum := sha1.Sum(append(header, data...))
	return hex.EncodeToString(sum[:])
}
