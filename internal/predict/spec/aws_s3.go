package spec

func init() {
	register("S3 S3Vectors S3Express S3Outposts S3Tables", func(s *service) {
		s.stores("Bucket S3Express::DirectoryBucket S3Outposts::Bucket S3Tables::TableBucket S3Vectors::VectorBucket", Store{Noun: "bucket", Durable: true, Note: mustBeEmpty})
		s.stores("S3Tables::Table", Store{Noun: "table", Durable: true})
		s.stores("S3Vectors::Index", Store{Noun: "index", Durable: true})
		s.edits(
			row{types: "Bucket", paths: "ObjectLockEnabled", source: registry},
			row{types: "S3Vectors::Index", paths: "MetadataConfiguration", source: registry, verdict: replaces},
		)
	})
}
