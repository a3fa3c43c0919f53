import com.amazonaws.services.schemaregistry.deserializers.GlueSchemaRegistryKafkaDeserializer;
import com.amazonaws.services.schemaregistry.serializers.GlueSchemaRegistryKafkaSerializer;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericRecordBuilder;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;

/** Takes an endpoint, a schema and payloads as hex. Reads them with AWS's serde, and writes its own. */
public class GluePeer {
  public static void main(String[] args) {
    // With keys and a region, AWS's default chains are never started.
    var keys = StaticCredentialsProvider.create(AwsBasicCredentials.create("dummy", "dummy"));
    Map<String, Object> config = new HashMap<>();
    config.put("endpoint", args[0]);
    config.put("region", "eu-west-1");
    config.put("registry.name", "shop");
    config.put("dataFormat", "AVRO");
    config.put("avroRecordType", "GENERIC_RECORD");
    config.put("schemaAutoRegistrationEnabled", true);

    var deserializer = new GlueSchemaRegistryKafkaDeserializer(keys, config);
    for (int i = 2; i < args.length; i++) {
      System.out.println("read " + deserializer.deserialize("ours", HexFormat.of().parseHex(args[i])));
    }
    var record =
        new GenericRecordBuilder(new Schema.Parser().parse(args[1]))
            .set("id", Long.MIN_VALUE)
            .set("text", "from Java")
            .build();
    for (var compression : new String[] {"NONE", "ZLIB"}) {
      config.put("compression", compression);
      var serializer = new GlueSchemaRegistryKafkaSerializer(keys, config);
      System.out.println("wrote " + HexFormat.of().formatHex(serializer.serialize("theirs", record)));
    }
    System.exit(0);
  }
}
