package avrobridge;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Map;
import java.util.TreeMap;
import org.apache.beam.sdk.coders.CoderException;
import org.apache.beam.sdk.coders.CustomCoder;
import org.apache.beam.sdk.io.UnboundedSource.CheckpointMark;

/** How far one share of a topic has been read, as a checkpoint keeps it. */
public final class Progress implements CheckpointMark {
  /** For one partition. */
  public static final class Position {
    long next;
    long watermark;

    public Position(long next, long watermark) {
      this.next = next;
      this.watermark = watermark;
    }
  }

  /** What a savepoint of release 0.1 has in its place. */
  public interface Released extends CheckpointMark {
    int partitionCount();

    Progress toProgress();
  }

  final String topic;
  /** Empty if it is not known. Tells a topic from another of the same name. */
  final String topicId;

  final Map<Integer, Position> positions;
  Runnable onComplete = () -> {};

  public Progress(String topic, String topicId, Map<Integer, Position> positions) {
    this.topic = topic;
    this.topicId = topicId;
    this.positions = new TreeMap<>();
    positions.forEach((at, its) -> this.positions.put(at, new Position(its.next, its.watermark)));
  }

  @Override
  public void finalizeCheckpoint() {
    onComplete.run();
  }

  /**
   * A stored format: the version, the topic and its id, a count, and then each partition's number,
   * next offset and watermark, all as DataOutput writes them.
   */
  static final class ProgressCoder extends CustomCoder<CheckpointMark> {
    private static final long serialVersionUID = 1;
    private static final int VERSION = 1;

    @Override
    public void encode(CheckpointMark mark, OutputStream stream) throws IOException {
      Progress progress = mark instanceof Released ? ((Released) mark).toProgress() : (Progress) mark;
      DataOutputStream out = new DataOutputStream(stream);
      out.writeByte(VERSION);
      out.writeUTF(progress.topic);
      out.writeUTF(progress.topicId);
      out.writeInt(progress.positions.size());
      for (Map.Entry<Integer, Position> entry : progress.positions.entrySet()) {
        out.writeInt(entry.getKey());
        out.writeLong(entry.getValue().next);
        out.writeLong(entry.getValue().watermark);
      }
    }

    @Override
    public Progress decode(InputStream stream) throws IOException {
      DataInputStream in = new DataInputStream(stream);
      int version = in.readByte();
      if (version != VERSION) {
        throw new CoderException("a stream's progress has the unknown format " + version);
      }
      Progress progress = new Progress(in.readUTF(), in.readUTF(), Map.of());
      for (int left = in.readInt(); left > 0; left--) {
        progress.positions.put(in.readInt(), new Position(in.readLong(), in.readLong()));
      }
      return progress;
    }

    @Override
    public void verifyDeterministic() {}

    @Override
    public boolean equals(Object other) {
      return other instanceof ProgressCoder;
    }

    @Override
    public int hashCode() {
      return VERSION;
    }
  }
}
