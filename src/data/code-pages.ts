// Resolves code pages by name or number, and detects one from the text that it decodes to.

/** The upper halves of the DOS code pages that old shapefiles use, which TextDecoder lacks. */
const DOS_PAGES: Record<string, string> = {
  cp437:
    'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0',
  cp850:
    'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u00ad±‗¾¶§÷¸°¨·¹³²■\u00a0',
  cp852:
    'ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×čáíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐└┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀ÓßÔŃńňŠšŔÚŕŰýÝţ´\u00ad˝˛ˇ˘§÷¸°¨˙űŘř■\u00a0',
};

const ENCODING_BY_NUMBER: Record<string, string> = {
  866: 'ibm866',
  874: 'windows-874',
  932: 'shift_jis',
  936: 'gbk',
  949: 'euc-kr',
  950: 'big5',
  1200: 'utf-16le',
  10000: 'macintosh',
  20866: 'koi8-r',
  28591: 'iso-8859-1',
  28592: 'iso-8859-2',
  65001: 'utf-8',
};

export const WESTERN_ENCODING = 'windows-1252';
/** In order of preference, which breaks ties. */
const CANDIDATES = [1252, 1250, 1251, 1253, 1254, 1257, 1255, 1256, 932, 936, 949, 950, 874, 10000];

/** Otherwise one name repeated in every row, such as São Paulo, would count as evidence of Romanian. */
const MIN_WORDS_AGAINST_WESTERN = 8;

/** Character sequences that suggest the wrong code page. */
const MOJIBAKE_PATTERNS = [
  /[\ufffd\x80-\x9f\uff61-\uff9f\p{Co}]/gu,
  /\p{L}[^\p{L}\p{M}\0-\x7f’–—·´…\u00a0\u3000-\u30ff\uff00-\uffef]+(?=\p{L})|[£¥¯¦¨¸¹¼¾](?=\p{Ll})/gu,
  /[À-ÖØ-öø-ž]{3}/gu,
  /\p{Ll}(?![A-Z])\p{Lu}|(?![a-zµ])\p{Ll}[A-Z]/gu,
  /[a-zA-Z](?!\p{sc=Latin}|µ)\p{L}|(?!\p{sc=Latin}|µ)\p{L}[a-z]/gu,
];

/** Accepts 1252, CP1252, "ANSI 1252", 88591 and WHATWG encoding labels. Returns undefined for an unknown label. */
export function resolveEncoding(label: string): string | undefined {
  const name = label.trim().toLowerCase();
  const number = /^(?:cp|ansi|oem|ibm|windows)?[-_ ]?(\d+)$/.exec(name)?.[1];
  if (`cp${number}` in DOS_PAGES) return `cp${number}`;
  const part = /^(?:iso)?[-_ ]?8859[-_ ]?(\d+)$/.exec(name)?.[1];
  try {
    return new TextDecoder(
      part ? `iso-8859-${part}` : number ? (ENCODING_BY_NUMBER[number] ?? `windows-${number}`) : name,
    ).encoding;
  } catch {
    return undefined;
  }
}

export function createDecoder(encoding: string): (bytes: Uint8Array) => string {
  if (Object.hasOwn(DOS_PAGES, encoding)) {
    // Widening each byte to 16 bits gives the character with that number.
    const utf16Decoder = new TextDecoder('utf-16le');
    const decodeUpperHalf = (character: string): string =>
      DOS_PAGES[encoding][character.charCodeAt(0) - 0x80];
    return (bytes) => utf16Decoder.decode(Uint16Array.from(bytes)).replace(/[\x80-\xff]/g, decodeUpperHalf);
  }
  const decoder = new TextDecoder(encoding);
  // Some releases of Node decode this code page as Latin-1 unless asked to stream.
  return (bytes) => decoder.decode(bytes, { stream: encoding === WESTERN_ENCODING });
}

function countMojibake(text: string): number {
  return MOJIBAKE_PATTERNS.reduce((count, pattern) => count + (text.match(pattern)?.length ?? 0), 0);
}

/**
 * Returns the code page that gives the fewest implausible character sequences. chardet's letter statistics only break
 * ties, and only with enough confidence, because a few place names are too little text for them.
 */
export async function guessCodePage(words: Uint8Array): Promise<string> {
  const pages = CANDIDATES.map((number) => resolveEncoding(String(number))!);
  const counts = pages.map((page) => countMojibake(createDecoder(page)(words)));
  const best = pages.filter((_, i) => counts[i] === Math.min(...counts));
  const distinctWordCount = new Set(createDecoder(WESTERN_ENCODING)(words).trim().split(' ')).size;
  if (best.length === 1 || (best[0] === WESTERN_ENCODING && distinctWordCount < MIN_WORDS_AGAINST_WESTERN))
    return best[0];
  const { analyse } = await import('chardet');
  const equivalentPages: Record<string, string> = {
    'ISO-8859-2': '1250',
    'ISO-8859-7': '1253',
    'ISO-8859-8': '1255',
    GB18030: '936',
  };
  const ranked = analyse(words)
    .map(({ name, confidence }) => ({ page: resolveEncoding(equivalentPages[name] ?? name)!, confidence }))
    .filter(({ page }) => best.includes(page));
  const getConfidence = (page: string): number =>
    ranked.find((match) => match.page === page)?.confidence ?? 0;
  const margin = best[0] === WESTERN_ENCODING ? 20 : 0;
  return ranked.length > 0 && ranked[0].confidence > getConfidence(best[0]) + margin
    ? ranked[0].page
    : best[0];
}
