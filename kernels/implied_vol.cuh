// gpugreeks::implied_vol, for float and double, on the device and on the host.
// Printed from the Python formula; do not edit. Outputs that are not read cost nothing.
// Never compile it with fast-math.

#ifndef GPUGREEKS_IMPLIED_VOL_CUH
#define GPUGREEKS_IMPLIED_VOL_CUH

#ifndef GPUGREEKS_SPECIAL_CUH
#include "special.cuh"
#endif

namespace gpugreeks {

template <typename T> struct implied_vol_outputs {
  T vol, status;
  bool illegal;  // an input broke a rule, and every output is NaN
};

GPUGREEKS_FUNCTION implied_vol_outputs<double> implied_vol(double sign, double price,
    double spot, double strike, double expiry, double rate, double dividend) {
  const double abs_strike = fabs(strike);
  const double log_spot_over_strike = log_ratio(spot, abs_strike);
  const double t1 = exp(larger(-rate, -dividend) * expiry);
  const double carry = rate - dividend;
  const bool is2 = 0.0 < carry;
  const double t3 = -fabs(carry) * expiry;
  const double t4 = exp(t3);
  const double asset_discount = t1 * (is2 ? 1.0 : t4);
  const double discount_spread = t1 * -expm1(t3);
  const double t5 = asset_discount * (spot - abs_strike) + discount_spread * (is2 ? abs_strike : -abs_strike);
  const double asset = spot * asset_discount;
  const double discount = t1 * (is2 ? t4 : 1.0);
  const double cash = abs_strike * discount;
  const double asset_less_cash = fabs(log_spot_over_strike) < 0.5 ? t5 : asset - cash;
  const double t6 = larger(0.0, sign * asset_less_cash);
  const double time_value = price - t6;
  const double t7 = larger(cash, asset);
  const double t8 = 0.0 < t6 ? 8.881784197001252e-16 * t7 : 0.0;
  const bool is9 = time_value <= smaller(2.220446049250313e-13 * t6, t8 * 0.5);
  const double t10 = 0.0 < sign ? asset : cash;
  const double t11 = time_value < -t8 ? 1.0 : (!is9 && t10 <= price ? 2.0 : 0.0);
  const double status = expiry <= 0.0 ? 3.0 : t11;
  const double t12 = smaller(cash, asset);
  const double value = larger(2.3e-308, time_value / t12);
  const double t13 = 1.0 / t7;
  const double t14 = value * (t12 * t13);
  const double t15 = fabs(asset_less_cash) * t13;
  const double t16 = 1.0 / (2.0 * t14 + t15);
  const double room = (t10 - price) / t12;
  const double t17 = 2.0 * value * (t14 * t16) + (value - room) * (t15 * t16);
  const double moneyness = log_spot_over_strike + carry * expiry;
  const double t18 = fabs(moneyness);
  const double t19 = 2.0 * t18;
  const double t20 = fabs(t17);
  const double t21 = larger(2.3e-308, value * t16 * (t14 + 1.0) * (room * t16 * (t14 + t15)));
  const double t22 = log_ratio(0.25, t21);
  const double t23 = 4.330746750799873 - t22 * 0.5;
  const double t24 = sqrt(2.0 * (sqrt(t23 * t23 + t22 * 6.802721088435375) - t23));
  const double t25 = t20 < 0.1 ? t20 * 1.2533141373155001 : t24;
  const double t26 = t25 + (0.0 < t18 ? sqrt(t25 * t25 + t19) : t25);
  const double deviation_0 = t17 < 0.0 ? t19 / t26 : t26;
  const double per_deviation = 1.0 / deviation_0;
  const double centre = times(t18, per_deviation);
  const double distance = fabs(centre);
  const double z = distance - deviation_0 * 0.5;
  const bool reflected = z < -0.5;
  const double t27 = reflected ? -z : z;
  const double t28 = reflected ? distance + distance : deviation_0;
  const auto ratios = mills_pair(t27, t28);
  const double t29 = reflected ? ratios.outer + ratios.inner : ratios.difference;
  const double t30 = log_ratio(t29, 2.5066282746310002 * (reflected ? room : value));
  const double t31 = t30 - z * z * 0.5;
  const double t32 = -t31 * ((reflected ? -t29 : t29) * per_deviation);
  const double t33 = z * (z + deviation_0);
  const double t34 = t32 * t33 + t31;
  const double t35 = t32 * t32 * (t33 * (t33 - 3.0) - deviation_0 * deviation_0);
  const double t36 = (t35 + t31 * (3.0 * t32 * t33 + 2.0 * t31)) * 0.16666666666666666;
  const double t37 = smaller(1.0, t32 * (1.0 + t34 * 0.5) / (1.0 + t34 + t36));
  const double deviation_1 = deviation_0 + deviation_0 * larger(-0.5, t37);
  const double per_deviation_2 = 1.0 / deviation_1;
  const double centre_2 = times(t18, per_deviation_2);
  const double distance_2 = fabs(centre_2);
  const double z_2 = distance_2 - deviation_1 * 0.5;
  const bool reflected_2 = z_2 < -0.5;
  const double t38 = reflected_2 ? -z_2 : z_2;
  const double t39 = reflected_2 ? distance_2 + distance_2 : deviation_1;
  const auto ratios_2 = mills_pair(t38, t39);
  const double t40 = reflected_2 ? ratios_2.outer + ratios_2.inner : ratios_2.difference;
  const double t41 = log_ratio(t40, 2.5066282746310002 * (reflected_2 ? room : value));
  const double t42 = t41 - z_2 * z_2 * 0.5;
  const double t43 = -t42 * ((reflected_2 ? -t40 : t40) * per_deviation_2);
  const double t44 = z_2 * (z_2 + deviation_1);
  const double t45 = t43 * t44 + t42;
  const double t46 = t43 * t43 * (t44 * (t44 - 3.0) - deviation_1 * deviation_1);
  const double t47 = (t46 + t42 * (3.0 * t43 * t44 + 2.0 * t42)) * 0.16666666666666666;
  const double t48 = smaller(1.0, t43 * (1.0 + t45 * 0.5) / (1.0 + t45 + t47));
  const double deviation_2 = deviation_1 + deviation_1 * larger(-0.5, t48);
  const double per_deviation_3 = 1.0 / deviation_2;
  const double centre_3 = times(t18, per_deviation_3);
  const double distance_3 = fabs(centre_3);
  const double z_3 = distance_3 - deviation_2 * 0.5;
  const bool reflected_3 = z_3 < -0.5;
  const double t49 = reflected_3 ? -z_3 : z_3;
  const double t50 = reflected_3 ? distance_3 + distance_3 : deviation_2;
  const auto ratios_3 = mills_pair(t49, t50);
  const double t51 = reflected_3 ? ratios_3.outer + ratios_3.inner : ratios_3.difference;
  const double t52 = log_ratio(t51, 2.5066282746310002 * (reflected_3 ? room : value));
  const double t53 = t52 - z_3 * z_3 * 0.5;
  const double t54 = -t53 * ((reflected_3 ? -t51 : t51) * per_deviation_3);
  const double t55 = z_3 * (z_3 + deviation_2);
  const double t56 = t54 * t55 + t53;
  const double t57 = t54 * t54 * (t55 * (t55 - 3.0) - deviation_2 * deviation_2);
  const double t58 = (t57 + t53 * (3.0 * t54 * t55 + 2.0 * t53)) * 0.16666666666666666;
  const double t59 = smaller(1.0, t54 * (1.0 + t56 * 0.5) / (1.0 + t56 + t58));
  const double t60 = (deviation_2 + deviation_2 * larger(-0.5, t59)) / sqrt(expiry);
  const double vol = nan_if(0.0 < status, is9 ? 0.0 : t60);
  const bool is61 = fabs(sign) == 1.0;
  const bool is62 = 0.0 < spot && spot < infinity<double>();
  const bool is63 = -infinity<double>() < rate && rate < infinity<double>();
  const bool is64 = -infinity<double>() < dividend && dividend < infinity<double>();
  const bool is65 = 0.0 <= strike && strike < infinity<double>();
  const bool is66 = -infinity<double>() < expiry && expiry < infinity<double>();
  const bool is67 = is61 && price == price && is62 && is63 && is64 && is65 && is66;
  const bool unusable = !is67;
  const bool is68 = is61 != (sign == sign) || price < -infinity<double>() || is62 != (spot == spot);
  const bool is69 = is68 || is63 != (rate == rate) || is64 != (dividend == dividend);
  const bool illegal = is69 || is65 != (strike == strike) || is66 != (expiry == expiry);

  implied_vol_outputs<double> out;
  out.vol = nan_if(unusable, vol);
  out.status = unusable ? 4.0 : status;
  out.illegal = illegal;
  return out;
}

GPUGREEKS_FUNCTION implied_vol_outputs<float> implied_vol(float sign, float price, float spot,
    float strike, float expiry, float rate, float dividend) {
  const float abs_strike = fabsf(strike);
  const float log_spot_over_strike = log_ratio(spot, abs_strike);
  const float t1 = expf(larger(-rate, -dividend) * expiry);
  const float carry = rate - dividend;
  const bool is2 = 0.0f < carry;
  const float t3 = -fabsf(carry) * expiry;
  const float t4 = expf(t3);
  const float asset_discount = t1 * (is2 ? 1.0f : t4);
  const float discount_spread = t1 * -expm1f(t3);
  const float t5 = asset_discount * (spot - abs_strike) + discount_spread * (is2 ? abs_strike : -abs_strike);
  const float asset = spot * asset_discount;
  const float discount = t1 * (is2 ? t4 : 1.0f);
  const float cash = abs_strike * discount;
  const float asset_less_cash = fabsf(log_spot_over_strike) < 0.5f ? t5 : asset - cash;
  const float t6 = larger(0.0f, sign * asset_less_cash);
  const float time_value = price - t6;
  const float t7 = larger(cash, asset);
  const float t8 = 0.0f < t6 ? 4.7683716e-07f * t7 : 0.0f;
  const bool is9 = time_value <= smaller(0.00011920929f * t6, t8 * 0.5f);
  const float t10 = 0.0f < sign ? asset : cash;
  const float t11 = time_value < -t8 ? 1.0f : (!is9 && t10 <= price ? 2.0f : 0.0f);
  const float status = expiry <= 0.0f ? 3.0f : t11;
  const float t12 = smaller(cash, asset);
  const float value = larger(1.2e-38f, time_value / t12);
  const float t13 = 1.0f / t7;
  const float t14 = value * (t12 * t13);
  const float t15 = fabsf(asset_less_cash) * t13;
  const float t16 = 1.0f / (2.0f * t14 + t15);
  const float room = (t10 - price) / t12;
  const float t17 = 2.0f * value * (t14 * t16) + (value - room) * (t15 * t16);
  const float moneyness = log_spot_over_strike + carry * expiry;
  const float t18 = fabsf(moneyness);
  const float t19 = 2.0f * t18;
  const float t20 = fabsf(t17);
  const float t21 = larger(1.2e-38f, value * t16 * (t14 + 1.0f) * (room * t16 * (t14 + t15)));
  const float t22 = log_ratio(0.25f, t21);
  const float t23 = 4.3307467f - t22 * 0.5f;
  const float t24 = t20 < 0.1f ? t20 * 1.2533141f : sqrtf(2.0f * (sqrtf(t23 * t23 + t22 * 6.802721f) - t23));
  const float t25 = t24 + (0.0f < t18 ? sqrtf(t24 * t24 + t19) : t24);
  const float deviation_0 = t17 < 0.0f ? t19 / t25 : t25;
  const float per_deviation = 1.0f / deviation_0;
  const float centre = times(t18, per_deviation);
  const float distance = fabsf(centre);
  const float z = distance - deviation_0 * 0.5f;
  const bool reflected = z < -0.5f;
  const float t26 = reflected ? -z : z;
  const float t27 = reflected ? distance + distance : deviation_0;
  const auto ratios = mills_pair(t26, t27);
  const float t28 = reflected ? ratios.outer + ratios.inner : ratios.difference;
  const float t29 = log_ratio(t28, 2.5066283f * (reflected ? room : value)) - z * z * 0.5f;
  const float t30 = -t29 * ((reflected ? -t28 : t28) * per_deviation);
  const float t31 = z * (z + deviation_0);
  const float t32 = t30 * t31 + t29;
  const float t33 = t30 * t30 * (t31 * (t31 - 3.0f) - deviation_0 * deviation_0);
  const float t34 = (t33 + t29 * (3.0f * t30 * t31 + 2.0f * t29)) * 0.16666667f;
  const float t35 = smaller(1.0f, t30 * (1.0f + t32 * 0.5f) / (1.0f + t32 + t34));
  const float deviation_1 = deviation_0 + deviation_0 * larger(-0.5f, t35);
  const float per_deviation_2 = 1.0f / deviation_1;
  const float centre_2 = times(t18, per_deviation_2);
  const float distance_2 = fabsf(centre_2);
  const float z_2 = distance_2 - deviation_1 * 0.5f;
  const bool reflected_2 = z_2 < -0.5f;
  const float t36 = reflected_2 ? -z_2 : z_2;
  const float t37 = reflected_2 ? distance_2 + distance_2 : deviation_1;
  const auto ratios_2 = mills_pair(t36, t37);
  const float t38 = reflected_2 ? ratios_2.outer + ratios_2.inner : ratios_2.difference;
  const float t39 = log_ratio(t38, 2.5066283f * (reflected_2 ? room : value));
  const float t40 = t39 - z_2 * z_2 * 0.5f;
  const float t41 = -t40 * ((reflected_2 ? -t38 : t38) * per_deviation_2);
  const float t42 = z_2 * (z_2 + deviation_1);
  const float t43 = t41 * t42 + t40;
  const float t44 = t41 * t41 * (t42 * (t42 - 3.0f) - deviation_1 * deviation_1);
  const float t45 = (t44 + t40 * (3.0f * t41 * t42 + 2.0f * t40)) * 0.16666667f;
  const float t46 = smaller(1.0f, t41 * (1.0f + t43 * 0.5f) / (1.0f + t43 + t45));
  const float deviation_2 = deviation_1 + deviation_1 * larger(-0.5f, t46);
  const float per_deviation_3 = 1.0f / deviation_2;
  const float centre_3 = times(t18, per_deviation_3);
  const float distance_3 = fabsf(centre_3);
  const float z_3 = distance_3 - deviation_2 * 0.5f;
  const bool reflected_3 = z_3 < -0.5f;
  const float t47 = reflected_3 ? -z_3 : z_3;
  const float t48 = reflected_3 ? distance_3 + distance_3 : deviation_2;
  const auto ratios_3 = mills_pair(t47, t48);
  const float t49 = reflected_3 ? ratios_3.outer + ratios_3.inner : ratios_3.difference;
  const float t50 = log_ratio(t49, 2.5066283f * (reflected_3 ? room : value));
  const float t51 = t50 - z_3 * z_3 * 0.5f;
  const float t52 = -t51 * ((reflected_3 ? -t49 : t49) * per_deviation_3);
  const float t53 = z_3 * (z_3 + deviation_2);
  const float t54 = t52 * t53 + t51;
  const float t55 = t52 * t52 * (t53 * (t53 - 3.0f) - deviation_2 * deviation_2);
  const float t56 = (t55 + t51 * (3.0f * t52 * t53 + 2.0f * t51)) * 0.16666667f;
  const float t57 = smaller(1.0f, t52 * (1.0f + t54 * 0.5f) / (1.0f + t54 + t56));
  const float t58 = (deviation_2 + deviation_2 * larger(-0.5f, t57)) / sqrtf(expiry);
  const float vol = nan_if(0.0f < status, is9 ? 0.0f : t58);
  const bool is59 = fabsf(sign) == 1.0f;
  const bool is60 = 0.0f < spot && spot < infinity<float>();
  const bool is61 = -infinity<float>() < rate && rate < infinity<float>();
  const bool is62 = -infinity<float>() < dividend && dividend < infinity<float>();
  const bool is63 = 0.0f <= strike && strike < infinity<float>();
  const bool is64 = -infinity<float>() < expiry && expiry < infinity<float>();
  const bool is65 = is59 && price == price && is60 && is61 && is62 && is63 && is64;
  const bool unusable = !is65;
  const bool is66 = is59 != (sign == sign) || price < -infinity<float>() || is60 != (spot == spot);
  const bool is67 = is66 || is61 != (rate == rate) || is62 != (dividend == dividend);
  const bool illegal = is67 || is63 != (strike == strike) || is64 != (expiry == expiry);

  implied_vol_outputs<float> out;
  out.vol = nan_if(unusable, vol);
  out.status = unusable ? 4.0f : status;
  out.illegal = illegal;
  return out;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_IMPLIED_VOL_CUH
