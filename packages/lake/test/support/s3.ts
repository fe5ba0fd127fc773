import { randomUUID } from 'node:crypto';
import { S3 } from '@aws-sdk/client-s3';

/** Where scripts/s3-server.sh listens. */
export const S3_PORT = Number(process.env.S3_TEST_PORT ?? 17480);
export const S3_ENDPOINT = `http://127.0.0.1:${S3_PORT}`;
export const CREDENTIALS = { accessKeyId: 'test', secretAccessKey: 'testsecret' };

/** The variables that point a process at the test server, or at a proxy in front of it. */
export function s3Environment(endpoint = S3_ENDPOINT) {
  return {
    AWS_ENDPOINT_URL: endpoint,
    AWS_REGION: 'us-east-1',
    AWS_ACCESS_KEY_ID: CREDENTIALS.accessKeyId,
    AWS_SECRET_ACCESS_KEY: CREDENTIALS.secretAccessKey,
    AWS_EC2_METADATA_DISABLED: 'true',
  };
}

// Whatever imports this file can reach no AWS account, and neither can its child processes.
for (const name of Object.keys(process.env)) if (name.startsWith('AWS_')) delete process.env[name];
Object.assign(process.env, s3Environment());

/** The SDK itself, to set things up and to look at them without our store. */
export function plainClient() {
  return new S3({
    endpoint: S3_ENDPOINT,
    region: 'us-east-1',
    credentials: { ...CREDENTIALS },
    forcePathStyle: true,
    requestChecksumCalculation: 'WHEN_REQUIRED',
  });
}

export async function createBucket() {
  const name = `test-${randomUUID()}`;
  const client = plainClient();
  await client.createBucket({ Bucket: name });
  client.destroy();
  return name;
}
