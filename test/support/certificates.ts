// Certificates are made for each run, so that none in the repository can expire.
import { generateKeyPairSync } from 'node:crypto';
import forge from 'node-forge';
import { DAY } from './farm';

const { pki, md } = forge;
const pair = generateKeyPairSync('rsa', {
  modulusLength: 2048,
  publicKeyEncoding: { type: 'spki', format: 'pem' },
  privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
});
let serial = 10;

/** The `key` and `cert` of a server at 127.0.0.1, or of an authority. Without an issuer it is self-signed. */
export function certificate({ issuer = null, authority = false, host = null, fromDay = -1, untilDay = 1 } = {}) {
  const made = pki.createCertificate();
  const subject = [{ name: 'commonName', value: `Test ${++serial}` }];
  made.serialNumber = String(serial);
  made.publicKey = pki.publicKeyFromPem(pair.publicKey);
  made.validity.notBefore = new Date(Date.now() + fromDay * DAY);
  made.validity.notAfter = new Date(Date.now() + untilDay * DAY);
  made.setSubject(subject);
  made.setIssuer(issuer?.subject ?? subject);
  made.setExtensions([
    { name: 'basicConstraints', cA: authority },
    { name: 'subjectAltName', altNames: [host ? { type: 2, value: host } : { type: 7, ip: '127.0.0.1' }] },
  ]);
  made.sign(pki.privateKeyFromPem(pair.privateKey), md.sha256.create());
  return { subject, key: pair.privateKey, cert: pki.certificateToPem(made) };
}
