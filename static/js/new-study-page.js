const zones = document.getElementById("id_timezone");
const own = Intl.DateTimeFormat().resolvedOptions().timeZone;
if ([...zones.options].some(({ value }) => value === own)) zones.value = own;
