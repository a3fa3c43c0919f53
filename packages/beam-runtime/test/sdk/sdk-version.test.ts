test("importing the package refuses an SDK that the repairs were not written for", () => {
  jest.doMock("apache-beam/version", () => ({ version: "2.50.0" }));
  expect(() => require("@avro-bridge/beam-transforms")).toThrow(
    expect.objectContaining({
      code: "UNSUPPORTED_SDK",
      message: expect.stringMatching(
        /^apache-beam 2\.50\.0 is installed, .* for 2\.49\.0: data plane, .* install apache-beam 2\.49\.0\.$/,
      ),
    }),
  );
});
