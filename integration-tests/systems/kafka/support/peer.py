"""An independent Kafka client for the tests: one JSON command in, one JSON result out.

Bytes travel as hex, and None stays null.
"""

import json
import os
import sys

from confluent_kafka import Consumer, KafkaError, KafkaException, Producer, TopicPartition
from confluent_kafka import admin

command = json.load(sys.stdin)
client = {"bootstrap.servers": command["address"], "log_level": 0}


def unhex(text):
    return None if text is None else bytes.fromhex(text)


def to_hex(data):
    return None if data is None else data.hex()


def wait(futures):
    return [future.result(30) for future in futures.values()]


def placement(topic):
    """Its "brokers" list the replicas of each partition, its leader first."""
    if "brokers" in topic:
        return {"num_partitions": len(topic["brokers"]), "replica_assignment": topic["brokers"]}
    partitions, replicas = topic.get("partitions", 1), topic.get("replicas", 1)
    return {"num_partitions": partitions, "replication_factor": replicas}


def create_topics(topics):
    administrator = admin.AdminClient(client)
    wait(
        administrator.create_topics(
            [
                admin.NewTopic(
                    topic["name"],
                    config=topic.get("config", {}),
                    **placement(topic),
                )
                for topic in topics
            ]
        )
    )


def delete_topic(topic):
    administrator = admin.AdminClient(client)
    wait(administrator.delete_topics([topic]))


def replicas(topic):
    partition = admin.AdminClient(client).list_topics(topic, 30).topics[topic].partitions[0]
    return {"leader": partition.leader, "inSync": sorted(partition.isrs)}


def delete_records(topic, partition, before):
    administrator = admin.AdminClient(client)
    wait(administrator.delete_records([TopicPartition(topic, partition, before)]))


def add_scram_user(name, password):
    administrator = admin.AdminClient(client)
    for mechanism in (admin.ScramMechanism.SCRAM_SHA_256, admin.ScramMechanism.SCRAM_SHA_512):
        info = admin.ScramCredentialInfo(mechanism, 4096)
        change = admin.UserScramCredentialUpsertion(name, info, password.encode())
        wait(administrator.alter_user_scram_credentials([change]))


def raise_failure(error, _message):
    if error:
        raise KafkaException(error)


def new_producer(config):
    # murmur2_random is librdkafka's copy of the Java client's partitioner.
    settings = {"partitioner": "murmur2_random", "enable.idempotence": True, "linger.ms": 20}
    return Producer({**client, **settings, "on_delivery": raise_failure, **config})


def send(producer, topic, records):
    for record in records:
        producer.produce(
            topic,
            key=unhex(record.get("key")),
            value=unhex(record["value"]),
            headers=[(each["key"], unhex(each["value"])) for each in record.get("headers", [])],
            partition=record.get("partition", -1),
            timestamp=record.get("time", 0),
        )
    assert producer.flush(30) == 0


def produce(topic, records, config):
    send(new_producer(config), topic, records)


def produce_singly(topic, values, config):
    """Waits for each acknowledgement, and gives the name of each record's error, if any."""
    errors = []
    producer = new_producer({**config, "on_delivery": lambda error, _: errors.append(error)})
    for value in values:
        producer.produce(topic, key="k", value=value)
        assert producer.flush(60) == 0
    return [error and error.name() for error in errors]


def transact(topic, steps):
    """Each step names a producer, and has records to send, "commit" or "abort"."""
    producers, begun = {}, set()
    for name, step in steps:
        if name not in producers:
            producers[name] = new_producer({"transactional.id": f"{topic}-{name}"})
            producers[name].list_topics(topic)
            producers[name].init_transactions(30)
        if step in ("commit", "abort"):
            getattr(producers[name], f"{step}_transaction")(30)
            begun.remove(name)
            continue
        if name not in begun:
            producers[name].begin_transaction()
            begun.add(name)
        send(producers[name], topic, step)


def new_consumer(topic, group="peer"):
    settings = {"group.id": group, "enable.auto.commit": False, "enable.partition.eof": True}
    consumer = Consumer({**client, **settings, "check.crcs": True, "fetch.wait.max.ms": 10})
    partitions = consumer.list_topics(topic, 30).topics[topic].partitions
    return consumer, sorted(partitions)


def read_all(topic):
    consumer, partitions = new_consumer(topic)
    consumer.assign([TopicPartition(topic, each, -2) for each in partitions])
    messages, ended = [], set()
    while len(ended) < len(partitions):
        message = consumer.poll(30)
        if not message.error():
            messages.append(message)
        elif message.error().code() == KafkaError._PARTITION_EOF:
            ended.add(message.partition())
        else:
            raise KafkaException(message.error())
    return sorted(messages, key=lambda message: (message.partition(), message.offset()))


def consume(topic):
    return [
        {
            "key": to_hex(message.key()),
            "value": to_hex(message.value()),
            "headers": [{"key": k, "value": to_hex(v)} for k, v in message.headers() or []],
            "partition": message.partition(),
            "offset": message.offset(),
            "time": message.timestamp()[1],
        }
        for message in read_all(topic)
    ]


def committed(topic, group):
    consumer, partitions = new_consumer(topic, group)
    found = consumer.committed([TopicPartition(topic, each) for each in partitions], 30)
    return [each.offset if each.offset >= 0 else None for each in found]


def commit(topic, group, offsets, metadata=""):
    consumer, _ = new_consumer(topic, group)
    places = [TopicPartition(topic, int(at), offset, metadata) for at, offset in offsets.items()]
    consumer.commit(offsets=places, asynchronous=False)


def avro_serde(registry, topic):
    from confluent_kafka.schema_registry import SchemaRegistryClient, avro
    from confluent_kafka.serialization import SerializationContext

    contexts = {field: SerializationContext(topic, field) for field in ("key", "value")}
    return avro, SchemaRegistryClient({"url": registry}), contexts


def produce_avro(topic, registry, keySchema, valueSchema, records):
    avro, schemas, contexts = avro_serde(registry, topic)
    write_key = avro.AvroSerializer(schemas, keySchema)
    write_value = avro.AvroSerializer(schemas, valueSchema)
    encoded = [
        {
            "key": to_hex(write_key(record["key"], contexts["key"])),
            "value": to_hex(write_value(record["value"], contexts["value"])),
        }
        for record in records
    ]
    produce(topic, encoded, {})


def consume_avro(topic, registry):
    avro, schemas, contexts = avro_serde(registry, topic)
    read = avro.AvroDeserializer(schemas)
    return [
        {
            "key": read(message.key(), contexts["key"]),
            "value": read(message.value(), contexts["value"]),
            "partition": message.partition(),
        }
        for message in read_all(topic)
    ]


json.dump(globals()[command["name"]](**command["args"]), sys.stdout)
sys.stdout.flush()
os._exit(0)  # leaves an open transaction open, and spares the clients' slow shutdown
