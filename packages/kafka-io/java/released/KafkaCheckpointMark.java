package org.apache.beam.sdk.io.kafka;

import avrobridge.Progress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** See KafkaUnboundedSource. Avro fills in the fields. */
public final class KafkaCheckpointMark implements Progress.Released {
  public static final class PartitionMark {
    private String topic;
    private int partition;
    private long nextOffset;
    private long watermarkMillis;
  }

  private List<PartitionMark> partitions;

  @Override
  public int partitionCount() {
    return partitions.size();
  }

  @Override
  public Progress toProgress() {
    Map<Integer, Progress.Position> positions = new HashMap<>();
    for (PartitionMark mark : partitions) {
      // It is negative if the reader had not begun.
      if (mark.nextOffset >= 0) {
        positions.put(mark.partition, new Progress.Position(mark.nextOffset, mark.watermarkMillis));
      }
    }
    return new Progress(partitions.get(0).topic, "", positions);
  }

  @Override
  public void finalizeCheckpoint() {}
}
