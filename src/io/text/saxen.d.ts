// The package ships no types. These are of the parts that are used.
declare module "saxen" {
  type Decode = (text: string) => string;

  interface Hooks {
    openTag(name: string, attributes: () => Record<string, string>, decode: Decode, selfClosing: boolean): void;
    closeTag(name: string, decode: Decode, selfClosing: boolean): void;
    text(value: string, decode: Decode): void;
    cdata(value: string): void;
    error(error: Error): void;
  }

  export class Parser {
    on<Name extends keyof Hooks>(name: Name, hook: Hooks[Name]): this;
    parse(xml: string): void;
  }
}
