import { Decimal } from "decimal.js";

export const CURRENCY = "EUR";
const PLACES = 2;
const settings = { vat: "0" };

/** The driver calls this, so a worker that only loaded the module would have the wrong rate. */
export function setVat(vat: string): void {
  settings.vat = vat;
}

export const withVat = (amount: Decimal): string =>
  amount.times(`1${settings.vat.slice(1)}`).toFixed(PLACES);

export class Invoice {
  #amount: Decimal;
  constructor(amount: string) {
    this.#amount = new Decimal(amount);
  }
  get gross(): string {
    return withVat(this.#amount);
  }
}

/** It reads nothing that changes, so a worker may load it by name. */
export const inCents = (amount: string): number =>
  new Decimal(amount).times(10 ** PLACES).toNumber();
