package avrobridge;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import org.apache.beam.model.pipeline.v1.RunnerApi;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.io.Read;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.beam.sdk.options.PipelineOptionsFactory;
import org.apache.beam.sdk.testing.CrashingRunner;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.util.construction.Environments;
import org.apache.beam.sdk.util.construction.PipelineTranslation;
import org.apache.beam.sdk.util.construction.SdkComponents;
import org.apache.beam.sdk.util.construction.SplittableParDo;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.TypeDescriptor;

/** Writes the graph of a Kafka read, for StreamFromKafka to splice into its pipeline. */
public final class BuildGraph {
  /** Savepoints find the read's state by this name, which is the one that KafkaIO had. */
  private static final String READ =
      "KafkaIO/KafkaIO.Read.ReadFromKafkaViaUnbounded/Read(KafkaUnboundedSource)";

  /** Takes the paths of the JSON request, and of the graph and the job's own jar to write. */
  public static void main(String[] args) throws IOException {
    JsonNode request = new ObjectMapper().readTree(new File(args[0]));
    boolean flink = request.get("runner").asText().equals("flink");
    PipelineOptions options = PipelineOptionsFactory.fromArgs("--experiments=beam_fn_api").create();
    options.setRunner(CrashingRunner.class); // it is only built here, never run
    Pipeline pipeline = Pipeline.create(options);
    StreamSettings settings = new StreamSettings(request);
    ArrayList<Integer> partitions = new ArrayList<>(settings.starts.keySet());
    Read.Unbounded<byte[]> read =
        Read.from(new KafkaSource(settings.name, settings.topic, partitions, 0, 0));
    // Dataflow needs the read as a splittable DoFn, whose watermark never moves on Flink.
    PCollection<byte[]> records =
        pipeline.apply(READ, flink ? new SplittableParDo.PrimitiveUnboundedRead<>(read) : read);
    if (flink && request.get("hasPositionalIds").asBoolean()) {
      // Release 0.1 had a step here, for which its savepoints hold state.
      records
          .setName(READ + "/ParDo(StripIds)/ParMultiDo(StripIds).output")
          .apply("Pack", MapElements.into(TypeDescriptor.of(byte[].class)).via(bytes -> bytes))
          .setName("Pack/Map/ParMultiDo(Anonymous).output");
    }

    RunnerApi.Environment environment =
        flink
            ? RunnerApi.Environment.newBuilder().setUrn(Environments.ENVIRONMENT_EMBEDDED).build()
            : Environments.createDockerEnvironment(request.get("image").asText());
    SdkComponents components =
        SdkComponents.create().withNewIdPrefix(request.get("idPrefix").asText());
    components.registerEnvironment(
        environment.toBuilder().addAllCapabilities(Environments.getJavaCapabilities()).build());
    Files.write(Paths.get(args[1]), PipelineTranslation.toProto(pipeline, components).toByteArray());

    try (JarOutputStream jar = new JarOutputStream(Files.newOutputStream(Paths.get(args[2])))) {
      jar.putNextEntry(new JarEntry(StreamSettings.RESOURCE));
      Files.copy(Paths.get(args[0]), jar);
      if (flink) {
        StopRepair.addTo(jar);
      }
    }
  }
}
