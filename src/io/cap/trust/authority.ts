/** The certificate authority behind IPAWS. The unit ships only fingerprints, and obtains the certificates itself. */

export interface Authority {
  /** SHA-256 fingerprints. */
  readonly pins: readonly string[];
  /** Where the certificates with those fingerprints are published. Plain HTTP is safe, because they are pinned. */
  readonly addresses: readonly string[];
}

export const IPAWS_AUTHORITY: Authority = {
  pins: [
    // IdenTrust Global Common Root CA 1, until 2034-01-16
    "09B15AD8D0CA032861892E55E746AE8DAF1BFDB53A9E5AEE8137D6F89AA11113",
    // IGC Device CA 1, until 2031-03-05
    "CC0AC905FF000B43AB6CE943EA40AD7DA67AAF1631186453AB44546ED744AAD2",
    // IGC Device CA 2, until 2032-10-11
    "0603EA410E8613A217E35A064899C8F4316F36A6D3F75635BD425A2DAAEB187E",
  ],
  addresses: [
    "http://validation.identrust.com/roots/igcrootca1.p7c",
    "http://validation.identrust.com/certs/igcdeviceca1.p7c",
    "http://validation.identrust.com/certs/igcdeviceca2.p7c",
  ],
};
