#include "assets.h"

#include <string.h>

const char *bl_asset_text(const char *name)
{
    const bl_asset *asset = bl_assets;
    while (asset->name && strcmp(asset->name, name) != 0)
        asset++;
    return asset->text;
}
