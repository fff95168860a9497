/**
 * Checks an enveloped XML signature, with xml-crypto's canonical forms. One shape is allowed: a single signature,
 * directly inside the alert, over the whole document. The caller reads `content`, the very text that was hashed,
 * so nothing that stands outside the signature can reach the air.
 */
import { createHash, randomUUID, verify, X509Certificate } from "node:crypto";
import type { Document, Element, Text } from "@xmldom/xmldom";
import {
  C14nCanonicalization,
  C14nCanonicalizationWithComments,
  ExclusiveCanonicalization,
  ExclusiveCanonicalizationWithComments,
} from "xml-crypto";
import { InputError } from "../../../core/base/errors.js";
import { elementsIn } from "../xml/document.js";

export type SignatureCheck = { readonly content: string } & (
  | { state: "absent" }
  | { state: "invalid"; reason: string }
  | { state: "intact"; signer: X509Certificate; others: X509Certificate[]; weakness?: string }
);

const DSIG = "http://www.w3.org/2000/09/xmldsig#";
const MORE = "http://www.w3.org/2001/04/xmldsig-more#";
const INCLUSIVE = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315";
const EXCLUSIVE = "http://www.w3.org/2001/10/xml-exc-c14n#";
const MAX_CERTIFICATES = 6;

const FORMS = new Map([
  [INCLUSIVE, () => new C14nCanonicalization()],
  [`${INCLUSIVE}#WithComments`, () => new C14nCanonicalizationWithComments()],
  [EXCLUSIVE, () => new ExclusiveCanonicalization()],
  [`${EXCLUSIVE}WithComments`, () => new ExclusiveCanonicalizationWithComments()],
] as [string, () => C14nCanonicalization | ExclusiveCanonicalization][]);

const DIGESTS = new Map([
  [`${DSIG}sha1`, "sha1"],
  ["http://www.w3.org/2001/04/xmlenc#sha256", "sha256"],
  [`${MORE}sha384`, "sha384"],
  ["http://www.w3.org/2001/04/xmlenc#sha512", "sha512"],
]);

const METHODS = new Map([
  [`${DSIG}rsa-sha1`, "sha1"],
  ...["sha256", "sha384", "sha512"].flatMap((hash): [string, string][] => [
    [`${MORE}rsa-${hash}`, hash],
    [`${MORE}ecdsa-${hash}`, hash],
  ]),
]);

const named = (parent: Element, name: string): Element[] =>
  elementsIn(parent).filter((child) => child.localName === name && child.namespaceURI === DSIG);

function only(parent: Element, name: string): Element {
  const found = named(parent, name);
  if (found.length !== 1) throw new InputError(`it has ${found.length} ${name} elements, not one`);
  return found[0];
}

const algorithmOf = (element: Element | undefined): string => element?.getAttribute("Algorithm") ?? "";
const base64Of = (element: Element): Buffer => Buffer.from(element.textContent ?? "", "base64");

function lookUp<T>(table: ReadonlyMap<string, T>, algorithm: string): T {
  const found = table.get(algorithm);
  if (!found) throw new InputError(`the algorithm ${JSON.stringify(algorithm.slice(0, 80))} is not supported`);
  return found;
}

/** The declarations in force at an element that it does not make itself. */
function inheritedNamespaces(element: Element): { prefix: string; namespaceURI: string }[] {
  const found = new Map<string, string | undefined>([[element.prefix ?? "", undefined]]);
  for (let node: Element | null = element; node?.attributes; node = node.parentNode as Element | null) {
    for (const { name, value } of Array.from(node.attributes)) {
      const prefix = name.slice("xmlns:".length);
      if (/^xmlns(:|$)/.test(name) && !found.has(prefix)) found.set(prefix, node === element ? undefined : value);
    }
  }
  return [...found].flatMap(([prefix, namespaceURI]) => (namespaceURI ? [{ prefix, namespaceURI }] : []));
}

/**
 * xml-crypto copies a text once for each element around it. So embedded audio that needs no escaping is left out while
 * it works, under a mark that no message can know.
 */
function sparingAudio(node: Document | Element, write: () => string): string {
  const texts = Array.from(node.getElementsByTagNameNS("*", "derefUri"))
    .flatMap((element) => Array.from(element.childNodes))
    .filter((child): child is Text => child.nodeType === child.TEXT_NODE && !/[&<>\r]/.test((child as Text).data));
  const audio = texts.map(({ data }) => data);
  const mark = randomUUID();
  for (const [index, text] of texts.entries()) text.data = `${mark}${index}${mark}`;
  try {
    return write()
      .split(mark)
      .map((piece, at) => (at % 2 === 1 ? audio[Number(piece)] : piece))
      .join("");
  } finally {
    for (const [index, text] of texts.entries()) text.data = audio[index];
  }
}

function canonical(node: Document | Element, algorithm: string, method?: Element): string {
  const prefixes = method && elementsIn(method)[0]?.getAttribute("PrefixList");
  const form = lookUp(FORMS, algorithm)();
  return sparingAudio(node, () =>
    // xml-crypto is typed for the browser's DOM.
    form.process(node as never, {
      inclusiveNamespacesPrefixList: prefixes?.trim().split(/\s+/),
      ancestorNamespaces: "attributes" in node ? inheritedNamespaces(node) : [],
    }),
  );
}

function signedContent(document: Document, signature: Element, reference: Element): string {
  if (reference.getAttribute("URI") !== "") throw new InputError("it does not cover the whole alert");
  const [enveloped, form, ...more] = named(only(reference, "Transforms"), "Transform");
  if (algorithmOf(enveloped) !== `${DSIG}enveloped-signature` || more.length > 0) {
    throw new InputError("its transforms are not those of an enveloped signature");
  }
  signature.parentNode?.removeChild(signature);
  // A reference to the whole document leaves out comments, whatever its form says.
  const algorithm = form ? algorithmOf(form) : INCLUSIVE;
  return canonical(document, algorithm.replace(`${INCLUSIVE}#`, INCLUSIVE).replace(/WithComments$/, ""), form);
}

function certificatesOf(signature: Element): X509Certificate[] {
  const elements = named(signature, "KeyInfo")
    .flatMap((info) => named(info, "X509Data"))
    .flatMap((data) => named(data, "X509Certificate"));
  try {
    return elements.slice(0, MAX_CERTIFICATES).map((element) => new X509Certificate(base64Of(element)));
  } catch {
    throw new InputError("its certificate cannot be read");
  }
}

function madeBy(certificate: X509Certificate, hash: string, signedInfo: Buffer, value: Buffer): boolean {
  try {
    return verify(hash, signedInfo, { key: certificate.publicKey, dsaEncoding: "ieee-p1363" }, value);
  } catch {
    return false;
  }
}

function verified(document: Document, signatures: Element[]): SignatureCheck {
  const [signature] = signatures;
  if (signatures.length > 1) throw new InputError(`the message has ${signatures.length} signatures`);
  if (signature.parentNode !== document.documentElement) throw new InputError("it does not cover the whole alert");

  const signedInfo = only(signature, "SignedInfo");
  const form = only(signedInfo, "CanonicalizationMethod");
  const hash = lookUp(METHODS, algorithmOf(only(signedInfo, "SignatureMethod")));
  const signedBytes = Buffer.from(canonical(signedInfo, algorithmOf(form), form));
  const value = base64Of(only(signature, "SignatureValue"));
  const certificates = certificatesOf(signature);
  const signer = certificates.find((certificate) => madeBy(certificate, hash, signedBytes, value));
  if (!signer && certificates.length > 0) throw new InputError("it was not made with the key of its certificate");

  const reference = only(signedInfo, "Reference");
  const digest = lookUp(DIGESTS, algorithmOf(only(reference, "DigestMethod")));
  const content = signedContent(document, signature, reference);
  if (
    !createHash(digest)
      .update(content)
      .digest()
      .equals(base64Of(only(reference, "DigestValue")))
  ) {
    throw new InputError("the alert was changed after it was signed");
  }
  // Without a certificate it names nobody, and anyone could have made it.
  if (!signer) return { state: "absent", content };
  const weakness = hash === "sha1" || digest === "sha1" ? "it is signed with SHA-1, which can be forged" : undefined;
  return { state: "intact", content, signer, others: certificates.filter((other) => other !== signer), weakness };
}

/** Takes the signature out of the document. Unless the state is `intact`, `content` is the alert unverified. */
export function checkSignature(document: Document): SignatureCheck {
  const signatures = Array.from(document.getElementsByTagNameNS(DSIG, "Signature"));
  const onlyPlaceholders = signatures.every((signature) => elementsIn(signature).length === 0);
  if (onlyPlaceholders) return { state: "absent", content: canonical(document, INCLUSIVE) };
  try {
    return verified(document, signatures);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { state: "invalid", reason: error.message, content: canonical(document, INCLUSIVE) };
  }
}
