package spec

func init() {
	register("Kinesis KinesisVideo KinesisFirehose", func(s *service) {
		s.stores("Stream KinesisVideo::Stream", reference, Store{Noun: "stream"})
		s.stores("KinesisFirehose::DeliveryStream", reference, Store{Noun: "stream"})
		s.namedBy("StreamConsumer", "ConsumerName StreamARN", api("kinesis-2013-12-02", "RegisterStreamConsumer"))
		s.harms(Expires,
			harm{
				types:  "Stream",
				paths:  "RetentionPeriodHours",
				absent: "24",
				when:   lowered("hours"),
				says:   "lose records older than {the new period}",
				source: api("kinesis-2013-12-02", "DecreaseStreamRetentionPeriod"),
			},
			harm{
				types:   "KinesisVideo::Stream",
				paths:   "DataRetentionInHours",
				absent:  "0",
				removal: mayReset,
				when:    lowered("hours"),
				says:    "lose video older than {the new period}",
				source:  api("kinesisvideo-2017-09-30", "UpdateDataRetention"),
			},
		)
		s.harms(Fails,
			harm{
				types:  "Stream",
				paths:  "ShardCount",
				when:   whenever(moreThanDoublesOrHalves),
				says:   "one update can at most double or halve the shards",
				advice: "Get there in steps.",
				unsure: true,
				source: api("kinesis-2013-12-02", "UpdateShardCount"),
			},
			harm{
				types:  "KinesisFirehose::DeliveryStream",
				paths:  "ExtendedS3DestinationConfiguration/S3BackupMode RedshiftDestinationConfiguration/S3BackupMode",
				absent: "Disabled",
				when:   becomes("Disabled"),
				says:   "a backup to S3 cannot be switched off",
				advice: "Keep it, or add a second stream.",
				unsure: true,
				source: reference,
			},
			harm{
				types:  "KinesisFirehose::DeliveryStream",
				when:   whenever(switchesSearchDestination),
				says:   "a stream cannot switch between OpenSearch and another kind of destination",
				advice: "Add a second stream.",
				unsure: true,
				source: api("firehose-2015-08-04", "UpdateDestination"),
			},
		)
	})
}

func moreThanDoublesOrHalves(e Edit) bool {
	before, _ := number(e.Old)
	after, _ := number(e.New)
	return min(before, after) > 0 && (after > 2*before || 2*after < before)
}

func switchesSearchDestination(e Edit) bool {
	base := revision{resource: e.Resource}
	head := revision{resource: e.Resource, isHead: true}
	return deliversToSearch(base) != deliversToSearch(head)
}

func deliversToSearch(stream revision) bool {
	toOpenSearch := stream.get("AmazonopensearchserviceDestinationConfiguration") != nil
	return toOpenSearch || stream.get("ElasticsearchDestinationConfiguration") != nil
}
