import { useEffect, useState, type InputHTMLAttributes, type ReactElement, type ReactNode } from 'react';
import { useSettled } from '../queries';
import { adjust, useFilters } from '../router';

export type Values = Partial<Record<string, string>>;

export function Field({ label, wide, children }: { label: string; wide?: boolean; children: ReactNode }): ReactElement {
  return (
    <label className={wide ? 'field wide' : 'field'}>
      <span>{label}</span>
      {children}
    </label>
  );
}

export function TextField({
  label,
  wide,
  ...input
}: { label: string; wide?: boolean } & InputHTMLAttributes<HTMLInputElement>): ReactElement {
  return (
    <Field label={label} wide={wide}>
      <input dir="auto" size={16} {...input} />
    </Field>
  );
}

export function Check({ label, ...input }: { label: ReactNode } & InputHTMLAttributes<HTMLInputElement>): ReactElement {
  return (
    <label className="check">
      <input type="checkbox" {...input} />
      <span>{label}</span>
    </label>
  );
}

export const EXPIRY_HINT = '3 months, 2040-01-31, or infinite';

export function ReasonField(): ReactElement {
  return <TextField label="Reason" name="reason" maxLength={500} wide />;
}

export function valuesOf(form: HTMLFormElement): Values {
  return Object.fromEntries(
    [...new FormData(form)].map(([key, value]) => [key, typeof value === 'string' ? value.trim() : '']),
  );
}

/** A form that hands its named fields over as text. */
export function Form({
  onSubmit,
  children,
}: {
  onSubmit: (values: Values) => void;
  children: ReactNode;
}): ReactElement {
  return (
    <form className="row" onSubmit={(event) => (event.preventDefault(), onSubmit(valuesOf(event.currentTarget)))}>
      {children}
    </form>
  );
}

/** A choice that is kept in the page's address. The first option is the default. */
export function Choice({
  label,
  name,
  options,
}: {
  label: string;
  name: string;
  options: Record<string, string>;
}): ReactElement {
  return (
    <Field label={label}>
      <select value={useFilters()[name] ?? ''} onChange={({ target }) => adjust({ [name]: target.value })}>
        {Object.entries(options).map(([value, title]) => (
          <option key={value} value={value}>
            {title}
          </option>
        ))}
      </select>
    </Field>
  );
}

/** A text that is kept in the page's address, once typing pauses. */
export function Filter({
  label,
  name,
  placeholder,
}: {
  label: string;
  name: string;
  placeholder?: string;
}): ReactElement {
  const kept = useFilters()[name] ?? '';
  const [typed, setTyped] = useState(kept);
  const settled = useSettled(typed.trim());
  useEffect(() => void (settled !== kept && adjust({ [name]: settled })), [settled]);
  useEffect(() => void (settled !== kept && setTyped(kept)), [kept]);
  return (
    <TextField
      label={label}
      type="search"
      value={typed}
      placeholder={placeholder}
      onChange={({ target }) => setTyped(target.value)}
    />
  );
}
