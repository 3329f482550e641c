import { useMemo } from "react";

/** Keeps the identity of plain data for as long as it is equal. */
export function useSame<Data>(data: Data): Data {
  const json = useMemo(() => JSON.stringify(data), [data]);
  return useMemo(() => JSON.parse(json) as Data, [json]);
}
