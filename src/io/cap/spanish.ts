/** The opening sentence for a Spanish info block. The names are this project's translations of the 11.31 tables. */

import { clockTime, type LocalTime, localTime } from "../../core/base/time.js";
import type { Header } from "../../core/same/header.js";
import { locationName, WHOLE_COUNTRY } from "../../core/same/locations.js";
import { expiryTime, issueTime } from "../../core/same/validity.js";
import type { WordingContext } from "../../core/same/wording.js";

const ISSUERS: Record<string, string> = {
  EAS: "Un participante del Sistema de Alerta de Emergencia ha",
  CIV: "Las autoridades civiles han",
  WXR: "El Servicio Nacional de Meteorología ha",
  PEP: "El Gobierno de los Estados Unidos ha",
};

export const SPANISH_EVENTS: Record<string, string> = {
  EAN: "un Mensaje de Emergencia Nacional",
  NPT: "una Prueba Nacional del Sistema de Alerta de Emergencia",
  RMT: "una Prueba Mensual Obligatoria",
  RWT: "una Prueba Semanal Obligatoria",
  ADR: "un Mensaje Administrativo",
  AVW: "un Aviso de Avalancha",
  AVA: "una Vigilancia de Avalancha",
  BZW: "un Aviso de Ventisca",
  BLU: "una Alerta Azul",
  CAE: "una Emergencia por Secuestro de un Menor",
  CDW: "un Aviso de Peligro Civil",
  CEM: "un Mensaje de Emergencia Civil",
  CFW: "un Aviso de Inundación Costera",
  CFA: "una Vigilancia de Inundación Costera",
  DSW: "un Aviso de Tormenta de Polvo",
  EQW: "un Aviso de Terremoto",
  EVI: "una Orden de Evacuación Inmediata",
  EWW: "un Aviso de Vientos Extremos",
  FRW: "un Aviso de Incendio",
  FFW: "un Aviso de Inundación Repentina",
  FFA: "una Vigilancia de Inundación Repentina",
  FFS: "un Comunicado de Inundación Repentina",
  FLW: "un Aviso de Inundación",
  FLA: "una Vigilancia de Inundación",
  FLS: "un Comunicado de Inundación",
  HMW: "un Aviso de Materiales Peligrosos",
  HWW: "un Aviso de Vientos Fuertes",
  HWA: "una Vigilancia de Vientos Fuertes",
  HUW: "un Aviso de Huracán",
  HUA: "una Vigilancia de Huracán",
  HLS: "un Comunicado de Huracán",
  LEW: "un Aviso de las Fuerzas del Orden",
  LAE: "una Emergencia de Área Local",
  MEP: "una Alerta de Personas Desaparecidas y en Peligro",
  NMN: "una Notificación de Mensaje de la Red",
  TOE: "una Emergencia por Interrupción del Servicio 911",
  NUW: "un Aviso de Planta de Energía Nuclear",
  DMO: "un Aviso de Práctica o Demostración",
  RHW: "un Aviso de Peligro Radiológico",
  SVR: "un Aviso de Tormenta Eléctrica Severa",
  SVA: "una Vigilancia de Tormenta Eléctrica Severa",
  SVS: "un Comunicado de Tiempo Severo",
  SPW: "un Aviso de Refugiarse en el Lugar",
  SMW: "un Aviso Marítimo Especial",
  SPS: "un Comunicado Especial del Tiempo",
  SSA: "una Vigilancia de Marejada Ciclónica",
  SSW: "un Aviso de Marejada Ciclónica",
  SQW: "un Aviso de Turbonada de Nieve",
  TOR: "un Aviso de Tornado",
  TOA: "una Vigilancia de Tornado",
  TRW: "un Aviso de Tormenta Tropical",
  TRA: "una Vigilancia de Tormenta Tropical",
  TSW: "un Aviso de Tsunami",
  TSA: "una Vigilancia de Tsunami",
  VOW: "un Aviso de Volcán",
  WSW: "un Aviso de Tormenta Invernal",
  WSA: "una Vigilancia de Tormenta Invernal",
};

const PARTS = ["", "noroeste", "norte", "noreste", "oeste", "centro", "este", "suroeste", "sur", "sureste"];
const WEEKDAYS = "domingo lunes martes miércoles jueves viernes sábado".split(" ");
const MONTHS = "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre".split(" ");

export function spanishPlaceName(code: string, { names = {} }: WordingContext): string {
  if (names[code]) return names[code];
  if (code === WHOLE_COUNTRY) return "los Estados Unidos";
  const whole = locationName(`0${code.slice(1)}`, names);
  const part = PARTS[Number(code[0])];
  return part ? `el ${part} de ${whole.replace(/^all of /, "")}` : whole.replace(/^all of /, "todo ");
}

const timeOf = (local: LocalTime): string =>
  `${local.hour % 12 === 1 ? "la" : "las"} ${clockTime(local)} ${local.zoneName}`;

function issued({ originator, event }: Header, where: string): string {
  return `${ISSUERS[originator]} emitido ${SPANISH_EVENTS[event] ?? `una alerta con el código ${event}`} para ${where}`;
}

export function spanishHeaderSentence(header: Header, context: WordingContext): string {
  const places = header.locations.map((code) => spanishPlaceName(code, context));
  const where = places.length > 1 ? `${places.slice(0, -1).join("; ")}; y ${places.at(-1)}` : places[0];
  const [from, until] = [issueTime(header, context.now), expiryTime(header, context.now)].map((at) => {
    const local = localTime(at, context.timeZone);
    return { time: timeOf(local), date: ` del ${local.day} de ${MONTHS[local.month - 1]} de ${local.year}` };
  });
  const period = `desde ${from.time}${from.date === until.date ? "" : from.date} hasta ${until.time}${until.date}`;
  return `${issued(header, where)}, ${period}.`;
}

export function spanishSpokenOpening(header: Header, where: string, until: LocalTime, weekday?: number): string {
  return `${issued(header, where)}, hasta ${timeOf(until)}${weekday === undefined ? "" : ` del ${WEEKDAYS[weekday]}`}.`;
}
