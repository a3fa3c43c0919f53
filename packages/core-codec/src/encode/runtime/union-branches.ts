import { conversionOf, type ValueMapping } from "../../logical/mapping";
import type { AvroType, UnionType } from "../../schema/model";
import { branchName } from "../../schema/names";
import { isWrappedUnion } from "../../values/value-kind";
import { type Form, formsOf } from "./value-forms";

/** Which branches of a union could take which values, as far as the schema alone tells. */
export class UnionBranches {
  readonly wrapped: boolean;
  readonly indexByName = new Map<string, number>();
  /** The form that the decoder gives for each branch. */
  readonly ownForms: (Form | undefined)[] = [];
  /** The branches with a converter, which could take a value of any form. */
  readonly converted: number[] = [];
  private reachesMap: boolean | undefined;
  private readonly byForm = new Map<Form | undefined, number[]>();
  private readonly recordNames = new Set<string>();
  private readonly maps: number[] = [];
  private readonly recordsByField = new Map<string, number[]>();

  constructor(
    readonly type: UnionType,
    readonly mapping: ValueMapping,
  ) {
    this.wrapped = isWrappedUnion(type, mapping);
    type.branches.forEach((branch, index) => this.indexByName.set(branchName(branch), index));
    type.branches.forEach((branch, index) => {
      const hasConverter = conversionOf(branch, mapping)?.converter.encode !== undefined;
      const forms = hasConverter ? [] : formsOf(branch, mapping);
      if (hasConverter) this.converted.push(index);
      this.ownForms.push(forms[0]);
      for (const form of forms) append(this.byForm, form, index);
      if (forms[0] !== "object") return;
      if (branch.kind === "map") this.maps.push(index);
      if (branch.kind === "record") this.recordNames.add(branch.name);
      for (const { name } of branch.kind === "record" ? branch.fields : []) {
        if (this.indexByName.has(name)) append(this.recordsByField, name, index);
      }
    });
  }

  /** Whether there is a map anywhere inside the union. */
  get holdsMap(): boolean {
    return (this.reachesMap ??= holdsMap(this.type));
  }

  taking(form: Form | undefined): readonly number[] {
    return this.byForm.get(form) ?? [];
  }

  /** A property with a branch's name may be a wrapper, which must never be dropped as an extra. */
  takingObject(value: object): readonly number[] {
    const name = Object.keys(value).find((key) => this.recordNames.has(key));
    return name === undefined ? this.taking("object") : this.takingKey(name);
  }

  /** The branches for which `{ [name]: ... }` could be a bare value, though it looks wrapped. */
  takingKey(name: string): readonly number[] {
    return [...this.maps, ...(this.recordsByField.get(name) ?? [])];
  }
}

function holdsMap(root: AvroType): boolean {
  const types = new Set([root]);
  for (const type of types) {
    if (type.kind === "map") return true;
    if (type.kind === "array") types.add(type.items);
    if (type.kind === "union") type.branches.forEach((branch) => types.add(branch));
    if (type.kind === "record") type.fields.forEach((field) => types.add(field.type));
  }
  return false;
}

function append<Key>(lists: Map<Key, number[]>, key: Key, index: number): void {
  if (!lists.get(key)?.push(index)) lists.set(key, [index]);
}
