// The published types ask for a whole Arborist tree, of which the library reads only this.
declare module "npm-packlist" {
  export default function packlist(tree: {
    path: string;
    package: object;
    isProjectRoot: boolean;
  }): Promise<string[]>;
}
