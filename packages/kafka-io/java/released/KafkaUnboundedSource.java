package org.apache.beam.sdk.io.kafka;

import avrobridge.ConsumerFactory;
import avrobridge.KafkaSource;
import java.io.Serializable;

/**
 * Release 0.1 read with Beam's KafkaIO, so its savepoints hold objects of the three classes in
 * this folder. These take their names, and turn them into today's. All else that they held, such
 * as the login, is skipped as they are read.
 */
final class KafkaUnboundedSource implements Serializable {
  private static final long serialVersionUID = -3937211142983679855L;

  private int id;

  private Object readResolve() {
    // The factory lay inside this object, so it has just been read.
    return new KafkaSource(null, null, ConsumerFactory.lastPartitions(), id, 0);
  }
}
